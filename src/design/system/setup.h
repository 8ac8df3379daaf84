/* All that is known of a system before any filter is designed. */
#pragma once

#include "design/base_profile.h"
#include "design/system/seats.h"
#include "design/system/system.h"

typedef struct FwSetup {
    /** The request's, with what was inferred filled in, so that the profile's notes record it. */
    FwDesignOptions options;
    FwBaseProfile base;
    FwSystem system; /**< Its `joint` says whether this design is to be one. */
    /** Through the outputs' present crossovers. */
    FwLoudspeaker loudspeakers[FW_MAX_CHANNELS];
    FwSeats seats; /**< Of none of them, if there is only one output. */
} FwSetup;

/**
 * Warns of takes that cannot be compared, and refuses those that no longer suit their crossover.
 * It lasts as long as the scratch and the request. Free `base` even after a failure.
 */
bool fw_setup_make(FwScratch *scratch, FwSetup *setup, const FwDesignRequest *request,
                   double rate_hz, FwError *error);
