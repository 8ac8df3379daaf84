/* One output of a profile as the board sees it: one input, and stages that each have a kernel. */
#pragma once

#include "base/memory.h"
#include "engine/profile/profile.h"

/**
 * It owns nothing. A FIR filter has two taps or more, and a bank has sections and a FIR part. There
 * are no bands and no Volterra stage, and a level table counts its levels at its own input.
 */
typedef struct FwC31Path {
    double rate_hz;
    FwStage *stages;
    size_t count;
} FwC31Path;

/** The first output, with all its inputs joined. It points into the profile and the scratch. */
FwC31Path fw_c31_path_of(FwScratch *scratch, const FwProfile *profile);

/** Without stages, and with room for `most`. */
FwC31Path fw_c31_path_new(FwScratch *scratch, double rate_hz, size_t most);

/** A view for the functions of engine/profile/response.h, not to be freed. */
const FwProfile *fw_c31_path_profile(FwScratch *scratch, FwC31Path path);

/** The first stage of level bins, or NULL. */
FwStage *fw_c31_path_level_bins(FwC31Path path);
