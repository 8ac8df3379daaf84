/* What one output may be sent, as its driver or its amplifier sets it. */
#pragma once

#include "base/bounds.h"
#include "base/numbers.h"

#include <stdbool.h>

#define FW_LOWEST_LIMIT_DBFS (-80.0)
/** Over a shorter time the mean would follow the waveform of deep bass. */
#define FW_LEAST_RMS_SECONDS 0.1
#define FW_MOST_RMS_SECONDS 600.0

/** Levels are fractions of full scale, and 0 is no limit. So a zeroed value limits nothing. */
typedef struct FwOutputLimits {
    double peak;
    double rms;         /**< A full-scale sine has 0.707. */
    double rms_seconds; /**< The voice coil's thermal time constant. */
} FwOutputLimits;

static inline bool fw_output_limits_exist(const FwOutputLimits *limits)
{
    return limits->peak > 0 || limits->rms > 0;
}

static inline bool fw_output_limits_are_valid(const FwOutputLimits *limits)
{
    const double lowest = fw_db_to_gain(FW_LOWEST_LIMIT_DBFS);
    return (limits->peak == 0 || fw_is_within(limits->peak, lowest, 1)) &&
           (limits->rms == 0 ||
            (fw_is_within(limits->rms, lowest, 1) &&
             fw_is_within(limits->rms_seconds, FW_LEAST_RMS_SECONDS, FW_MOST_RMS_SECONDS)));
}
