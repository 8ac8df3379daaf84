/* One stage on its way to another rate. */
#pragma once

#include "base/memory.h"
#include "engine/profile/stage_type.h"

struct FwConversion {
    double from_hz;
    double to_hz;
    const FwStageType *type; /**< Of the old stage. */
    bool keep_phase;         /**< Another route is summed with it, so delay is the lesser harm. */
    FwScratch *scratch;      /**< Holds the arrays of the new stages. */
    FwStage stages[3];       /**< What stands for the old one: at most a gain and two filters. */
    size_t stage_count;
    size_t added_frames; /**< Delay that could not be avoided. */
};

/** Returns true, so that a conversion can end with it. */
static inline bool fw_conversion_add(FwConversion *conversion, FwStage stage)
{
    conversion->stages[conversion->stage_count++] = stage;
    return true;
}

/**
 * Refuses a `task` that needs over half of the machine's memory. The system grants more than it
 * has, and then kills the process that touches it.
 */
bool fw_memory_limit_check(double bytes, const char *task, FwError *error);
