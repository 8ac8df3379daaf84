/* How a filter is cut into segments, chosen by a model of their cost. */
#pragma once

#include "engine/convolver/options.h"

enum {
    FW_MAX_SEGMENTS = 8,
    /** A worker's block is due at least this long before it plays, which leaves time to fade. */
    FW_LATE_FADE_FRAMES = 256,
};

/** How many blocks into the filter a segment starts, which is how long it has for its work. */
typedef enum FwSegmentLead {
    FW_LEAD_NONE,     /**< The block that is still coming in is worked out anew in each call. */
    FW_LEAD_PROMPT,   /**< Each block is worked out as soon as it is complete. */
    FW_LEAD_DEFERRED, /**< Each block is worked out while the next comes in. */
} FwSegmentLead;

typedef struct FwSegmentPlan {
    size_t block_frames;
    size_t partitions;
    FwSegmentLead lead;
    size_t batch; /**< How many blocks' products are worked out in one reading of the spectra. */
    size_t due_frame; /**< How far into a block a worker must be done; 0 if not for a worker. */
} FwSegmentPlan;

typedef struct FwConvolverPlan {
    size_t head_frames; /**< The smallest block. */
    size_t direct_taps; /**< As many as `head_frames`, or none if the first segment has no lead. */
    size_t segment_count;
    FwSegmentPlan segments[FW_MAX_SEGMENTS]; /**< By rising block, each a power of two. */
} FwConvolverPlan;

static inline size_t fw_segment_plan_first_tap(const FwSegmentPlan *segment)
{
    return segment->lead * segment->block_frames;
}

/** What a plan's cost depends on. */
typedef struct FwConvolverSize {
    size_t tap_count; /**< Of the longest path. */
    size_t input_count;
    size_t output_count;
    double path_count; /**< Shorter paths count as a part of one. */
} FwConvolverSize;

/** The cheapest plan, on kernels with this tile. */
FwConvolverPlan fw_convolver_plan(FwConvolverSize size, size_t tile_frames,
                                  const FwConvolverOptions *options);
