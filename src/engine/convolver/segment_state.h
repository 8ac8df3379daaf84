/* The inside of an FwSegment, shared by segment.c and segment_build.c. */
#pragma once

#include "engine/convolver/segment.h"

#include <stdint.h>

enum {
    /** For batches of 1, 2 and 4 blocks. */
    MOST_TIERS = 3
};

/** Blocks are numbered from 1 after each reset, and 0 stands for none. */
typedef struct SegmentInput {
    float **line;         /**< A ring of spectra, listed twice so that no reader has to wrap. */
    size_t depth;         /**< 0 if the input has no partition here. */
    size_t slot;          /**< Of the newest. Older ones follow it. */
    size_t filled;        /**< How many count. The rest are silence. */
    uint64_t first_block; /**< Where the sound that is in the line began. */
    uint64_t last_block;  /**< The latest that was not silent. */
} SegmentInput;

/** Neighbouring partitions of one path. Partition p meets the spectrum that is p blocks old. */
typedef struct Run {
    const SegmentInput *input;
    size_t first;
    size_t count;
} Run;

/**
 * The products wait on memory, not on arithmetic, and partition p can serve p + 1 blocks with the
 * input that there is. So tier t has the partitions from 2^t - 1 on, and is read only once in each
 * batch of 2^t blocks, for all of their sums.
 */
typedef struct Tier {
    Run *runs;
    size_t run_count;
    size_t partitions;
    float *filter; /**< Its spectra in the first slice. */
} Tier;

typedef struct SegmentOutput {
    uint64_t first_block; /**< Since when any of its inputs has had sound. */
    float *sums;    /**< This block's, then partial ones to come. NULL if it has no partition. */
    float *samples; /**< Two blocks if deferred: one plays while the other is made. */
    Tier tiers[MOST_TIERS];
} SegmentOutput;

/**
 * The steps are each input's transform, the products of each slice of the spectrum, and each
 * output's transform. A tier's spectra lie in the order of reading: by slice, output and run.
 */
struct FwSegment {
    const FwKernels *kernels;
    FwSegmentPlan plan;
    size_t tier_count;
    size_t slice_tiles;
    size_t slices;
    size_t slice_floats[MOST_TIERS]; /**< Of the filters' spectra. */
    size_t spectrum_stride;
    size_t batch_phase;

    /* In products of one bin. */
    uint64_t transform_cost;
    uint64_t slice_cost;
    uint64_t block_cost;
    uint64_t cost_so_far;

    const float *older;
    const float *newer;
    size_t input_stride;
    size_t output_offset;
    uint64_t block;
    size_t next_step;

    size_t input_count;
    size_t output_count;
    SegmentInput *inputs;
    SegmentOutput *outputs;
};
