/*
 * An FIR filter that learns by least mean squares, a block at a time. The step is normalised in
 * each frequency bin, so that it converges as fast on music as on white noise.
 */
#pragma once

#include "base/memory.h"

typedef struct FwBlockLms {
    size_t count; /**< A block is this many frames too. */
    double *taps;
    double *input_power; /**< By bin, over the last few blocks. */
    double *error;       /**< What was wanted less what the filter gave, over the last block. */
} FwBlockLms;

/** The taps start at zero. It lasts as long as the scratch. */
FwBlockLms fw_block_lms_new(FwScratch *scratch, size_t count);

/**
 * `input` has two blocks, and `wanted` is what the filter should give during the second. A `step`
 * of 1 learns fastest, and a smaller one is less disturbed by noise. Blocks may overlap.
 */
void fw_block_lms_learn(FwBlockLms *lms, const double *input, const double *wanted, double step);
