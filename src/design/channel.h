/* One output while it is designed: what a method is handed. */
#pragma once

#include "base/memory.h"
#include "design/loudspeaker.h"
#include "design/options.h"
#include "engine/profile/profile.h"

/** What matching needs to know of a loudspeaker whose linear correction is new. */
typedef struct FwOutcome {
    bool designed;
    FwRange band_hz;
    double level_db;        /**< Of the corrected loudspeaker, over the target. */
    double arrival_seconds; /**< Of the uncorrected one. NAN if only levels were measured. */
} FwOutcome;

/**
 * One output while it is designed. The profiles have one channel and the design's rate. A method
 * replaces what it designs, and leaves the rest as the base profile had it.
 */
typedef struct FwChannel {
    const FwDesignOptions *options;
    FwLoudspeaker loudspeaker; /**< A method sees one position or more. */
    FwProfile *crossover;
    /** Its notes become the channel's. Its gain and delay are settled after the method has run. */
    FwProfile *linear;
    /** Level bins and Volterra stages, which run after `linear` and are taken as they are. */
    FwProfile *nonlinear;
    FwOutcome outcome;
} FwChannel;
