/* Stages of bands or of biquads, a section at a time. */
#pragma once

#include "engine/profile/stage.h"

/** One band or biquad of the stage, as a stage of its own. */
static inline FwStage fw_stage_section(const FwStage *stage, size_t index)
{
    return stage->kind == FW_STAGE_BANDS ? fw_stage_bands(&stage->bands.items[index], 1)
                                         : fw_stage_biquads(&stage->biquads.items[index], 1);
}
