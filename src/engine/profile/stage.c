#include "engine/profile/stage.h"

const char *const fw_role_names[] = {
    [FW_ROLE_CORRECTION] = "correction",
    [FW_ROLE_CROSSOVER] = "crossover",
    [FW_ROLE_TONE] = "tone",
    [FW_ROLE_COUNT] = NULL,
};

size_t fw_stage_biquad_count(const FwStage *stage)
{
    return stage->kind == FW_STAGE_BIQUADS ? stage->biquads.count
           : stage->kind == FW_STAGE_BANDS ? stage->bands.count
                                           : 0;
}

FwBiquad fw_stage_biquad(const FwStage *stage, size_t index, double rate_hz)
{
    return stage->kind == FW_STAGE_BANDS ? fw_band_biquad(&stage->bands.items[index], rate_hz)
                                         : stage->biquads.items[index];
}
