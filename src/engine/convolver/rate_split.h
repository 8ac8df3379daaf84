/* Choosing which paths, or parts of paths, run at a lower rate, and at which. */
#pragma once

#include "engine/convolver/low_rate_fit.h"

/** Together these sound as the paths that they were made from. */
typedef struct FwRateSplit {
    size_t factor;   /**< The full rate over the low one; 0 if nothing runs there. */
    FwFirPath *full; /**< Their quiet stretches are zeros. */
    size_t full_count;
    FwFirPath *low;
    size_t low_count;

    FwLowRateFit *storage;
    size_t storage_count;
} FwRateSplit;

/**
 * Tries each power of two from `least_factor` on; 0 keeps all at the full rate. May borrow the
 * paths' taps. False if memory runs out. Release the split either way.
 */
bool fw_rate_split_make(const FwFirPath *paths, size_t path_count, size_t least_factor,
                        FwRateSplit *split);
void fw_rate_split_release(FwRateSplit *split);
