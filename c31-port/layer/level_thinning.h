/* A level table with fewer bins and rows that does nearly the same. */
#pragma once

#include "base/memory.h"
#include "engine/profile/level_bins.h"

/** The fewest bins, up to `most_bins`, that come close enough; failing that, the closest. */
const FwLevelBins *fw_c31_thin_level_bins(FwScratch *scratch, const FwLevelBins *table,
                                          double rate_hz, size_t most_bins);
