/* Two ways to make a long response short. The results last as long as the scratch. */
#pragma once

#include "base/memory.h"
#include "engine/profile/stage.h"

/** The stretch of up to `taps` that has most of the energy, faded where it is cut. */
FwStage fw_c31_cut(FwScratch *scratch, FwFir response, size_t taps, size_t *skipped_frames);

/** How a response stands to the minimum-phase filter that has its gain. */
typedef struct FwC31Excess {
    size_t delay_frames;
    double polarity; /**< 1 or -1. */
} FwC31Excess;

FwC31Excess fw_c31_excess(FwFir response, double rate_hz);

/** A minimum-phase bank of `sections` and one tap with the response's gain, times `polarity`. */
bool fw_c31_fit_bank(FwScratch *scratch, FwFir response, double rate_hz, size_t sections,
                     double polarity, FwStage *bank, FwError *error);
