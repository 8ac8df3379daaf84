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

/** One input's latest spectra. Those of one tile lie together, so that a sum stays in registers. */
typedef struct FwSpectrumLine {
    float *spectra;
    size_t depth;
    size_t slot;   /**< The newest. Older ones follow it, and wrap round. */
    size_t filled; /**< How many of them count. The rest are silence. */
} FwSpectrumLine;

/** Neighbouring partitions of one path. Partition p meets the spectrum that is p blocks old. */
typedef struct FwPartitionRun {
    const FwSpectrumLine *line;
    size_t first;
    size_t count;
} FwPartitionRun;

/** One output's sum of products, over some tiles. */
typedef struct FwProduct {
    const FwPartitionRun *runs;
    size_t run_count;
    const float *filter;  /**< For each of these tiles in turn, the partitions of each run. */
    size_t ages;          /**< Spectra that are this many blocks old, or more, are left out. */
    const float *carried; /**< If not NULL, a spectrum that is added to the sum. */
    float *sum;

    /** 1, 2 or 4 blocks. The sums of the later ones, less the input yet to come, go to `ahead`. */
    size_t batch;
    float *ahead;
    size_t spectrum_tiles; /**< How far apart those are. */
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
     * The spectrum's tiles go to every `stride`th tile of `spectrum`. `work` holds two blocks, and
     * may be `spectrum` if the stride is 1.
     */
    void (*forward)(const float *older, const float *newer, float *work, float *spectrum,
                    size_t stride, size_t frames);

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
