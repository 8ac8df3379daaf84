/* What a pre-distorter should do for each pair of tones, and how much that matters. */
#pragma once

#include "base/memory.h"
#include "base/setting.h"
#include "design/system/takes.h"
#include "measure/kinds/volterra_kernels.h"

typedef struct FwTonePair {
    double first_hz;
    double second_hz;      /**< Negative for a difference tone. */
    double complex wanted; /**< H2(f1, f2) / H1(f1 + f2), or 0 where that was not measured. */
    double weight;
    double complex fitted; /**< For the caller to fill in. */
} FwTonePair;

typedef struct FwTonePairs {
    FwTonePair *items;
    size_t count;
} FwTonePairs;

/**
 * Pairs inside `band_hz` count most. The others keep the pre-distorter from doing harm there. It
 * stands before the crossover, so the kernels are read as they would be through the present one.
 */
FwTonePairs fw_tone_pairs(FwScratch *scratch, const FwVolterraKernels *kernels,
                          const FwCrossoverChange *change, FwRange band_hz);
