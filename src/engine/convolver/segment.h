/*
 * One run of taps of every filter, by uniformly partitioned overlap-save with a delay line of
 * spectra. The work on a block is cut into short steps, and when or where they run is not decided
 * here. All but new and free are realtime.
 */
#pragma once

#include "engine/convolver/kernels/kernels.h"
#include "engine/convolver/plan.h"

typedef struct FwSegment FwSegment;

/** NULL if memory runs out. */
FwSegment *fw_segment_new(const FwSegmentPlan *plan, const FwFir *filters, size_t filter_count,
                          const FwKernels *kernels);
void fw_segment_free(FwSegment *segment);

/** Forgets the input so far. */
void fw_segment_reset(FwSegment *segment);

/** Starts on the block `newer`, which follows `older`. Both must last until it is finished. */
void fw_segment_begin(FwSegment *segment, const float *older, const float *newer);

/** Starts on the same block again, since more of it has come in. */
void fw_segment_redo(FwSegment *segment);

/** Works until `done` parts in `whole` of the block's steps are behind it. */
void fw_segment_work(FwSegment *segment, size_t done, size_t whole);

/**
 * Where a filter's output for the block just begun will be; NULL if the filter ends before this
 * segment. A deferred segment leaves it alone during the next block.
 */
const float *fw_segment_output(const FwSegment *segment, size_t filter);
