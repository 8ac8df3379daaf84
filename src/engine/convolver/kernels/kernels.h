/*
 * The inner loops of the convolver, the parallel bank and level bins, once for each instruction
 * set.
 *
 * The loops are written once, in loops.h, over a few vector operations that each instruction set's
 * file defines. All are realtime.
 */
#pragma once

#include "base/error.h"
#include "engine/convolver/kernels/level_arrays.h"
#include "engine/convolver/kernels/twiddles.h"

#include <stddef.h>

enum {
    /** Every loop keeps this many vectors in flight. Their frames, bins or sections are a tile. */
    FW_TILE_VECTORS = 4,
    FW_MAX_BANK_FRAMES = 64,
    /** The filter that changes the rate spans this many frames of the lower rate. */
    FW_RESAMPLING_SPAN = 8,
};

/**
 * Neighbouring partitions of one path times an input's spectra, for a batch of 1, 2 or 4 blocks.
 * Partition p meets `signals[p + batch - 1]` for the first block, and one earlier for each next.
 */
typedef struct FwProduct {
    const float *const *signals; /**< From the newest on. */
    size_t batch;

    /** Of these tiles alone: for each `batch`th of a tile, that part of each partition. */
    const float *filter;
    size_t partitions;
    size_t terms; /**< How many of them to use. */

    /** `to` is `from`, or zero if that is NULL, plus the products. A spectrum for each block. */
    const float *from;
    float *to;
    size_t stride; /**< Floats from one of those to the next. */
} FwProduct;

/** w[n] = x[n] - a1 w[n-1] - a2 w[n-2], and y[n] = b0 w[n] + b1 w[n-1]. */
typedef struct FwSectionArrays {
    size_t count; /**< A whole number of tiles. */
    double *b0, *b1, *a1, *a2;
    double *w1, *w2;
} FwSectionArrays;

/** Spectra and section arrays must be aligned to 64 bytes; signals need not be. */
typedef struct FwKernels {
    const char *name;
    size_t tile_frames; /**< Also the bins in a tile. */
    size_t tile_sections;

    /**
     * output = the sum of `parts`, plus `input` through a direct-form FIR. It reads `tap_count`
     * frames before `input`. Both `tap_count` and `frames` are whole numbers of tiles.
     */
    void (*direct)(const float *input, const float *taps, size_t tap_count,
                   const float *const *parts, size_t part_count, float *output, size_t frames);

    /**
     * Two blocks of `frames` to `frames` complex bins, in an order that only these kernels know.
     * `frames` is a power of two from a tile to FW_MAX_BLOCK_FRAMES. A NULL block is silence.
     */
    void (*forward)(const float *older, const float *newer, float *spectrum, size_t frames);

    /** Back to the newer block, times `frames`. Spoils the spectrum. */
    void (*inverse)(float *spectrum, float *newer, size_t frames);

    void (*multiply)(const FwProduct *product, size_t first_tile, size_t end_tile);

    /**
     * Frame m of `low` is the dot product of `window` with `input` from frame m `factor` on. The
     * window has FW_RESAMPLING_SPAN times `factor` taps, and `factor` is a whole number of vectors.
     */
    void (*decimate)(const float *input, const float *window, size_t factor, float *low,
                     size_t low_frames);

    /**
     * Adds `factor` frames to `output` for each frame of `low`, each of which starts a copy of
     * `window`. It reads FW_RESAMPLING_SPAN - 1 frames before `low`.
     */
    void (*interpolate)(const float *low, size_t low_frames, const float *window, size_t factor,
                        float *output);

    /** Adds the sections' outputs to `output`, for at most FW_MAX_BANK_FRAMES. */
    void (*sections)(const FwSectionArrays *sections, const float *input, float *output,
                     size_t frames);

    /** Runs the first `count` bins, and adds to their sums. */
    void (*bins)(FwBinFilters *bins, size_t count, const float *input, size_t frames);

    /** Runs `count` sections. `input` and `output` may be the same buffer. */
    void (*bells)(FwBellFilters *bells, size_t count, const float *input, float *output,
                  size_t frames);
} FwKernels;

/** The kernels that this processor can run, best first, and NULL after the last. */
const FwKernels *fw_kernels_available(size_t index);

/** The best, or those that the environment variable FLATWAVE_KERNEL names. */
const FwKernels *fw_kernels_choose(FwError *error);
