/* The inside of an FwSegment, shared by segment.c and segment_build.c. */
#pragma once

#include "engine/convolver/segment.h"

#include <stdint.h>

/* Blocks are numbered from 1 after each reset, and 0 stands for none. */

typedef struct SegmentInput {
    FwSpectrumLine line;  /**< Of no depth if the input has no partition here. */
    uint64_t first_block; /**< Where the sound that is in the line began. */
    uint64_t last_block;  /**< The latest that was not silent. */
} SegmentInput;

typedef struct SegmentOutput {
    FwPartitionRun *runs;
    size_t run_count;
    size_t partitions;
    float *filter;        /**< Its spectra in the first slice. */
    uint64_t first_block; /**< Since when any of its inputs has had sound. */
    float *sum;
    float *ahead;   /**< A partial sum for each block of a batch but the first. */
    float *samples; /**< Two blocks if deferred: one plays while the other is made. */
} SegmentOutput;

/**
 * The steps are each input's transform, each slice of the products, and each output's transform.
 * A slice is `slice_tiles` of each part of the spectrum, and there are as many parts as a batch has
 * blocks. The filters' spectra lie in the order in which they are read: by part, slice and output.
 */
struct FwSegment {
    const FwKernels *kernels;
    FwSegmentPlan plan;
    size_t tiles;
    size_t slice_tiles;
    size_t slices;
    size_t slice_floats; /**< Of the filters' spectra, in one part. */
    float *work;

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
