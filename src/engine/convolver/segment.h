/*
 * One stretch of taps of every path, by uniformly partitioned overlap-save with a delay line of
 * spectra for each input. Partitions of zeros, and inputs that have fallen silent, cost nothing.
 *
 * The work on a block is cut into short steps, and when or where they run is not decided here.
 * All but new are realtime.
 */
#pragma once

#include "engine/convolver/arena.h"
#include "engine/convolver/kernels/kernels.h"
#include "engine/convolver/paths.h"
#include "engine/convolver/plan.h"

typedef struct FwSegment FwSegment;

/** Segments of different `turn` begin their batches in different blocks. NULL if memory runs out.
 */
FwSegment *fw_segment_new(const FwSegmentPlan *plan, const FwRouting *routing,
                          const FwKernels *kernels, size_t turn, FwArena *arena);

/** Forgets the input so far. */
void fw_segment_reset(FwSegment *segment);

/**
 * Starts on the block `newer`, which follows `older`. Each further input's blocks lie `stride`
 * frames on. They must last until the work is finished.
 */
void fw_segment_begin(FwSegment *segment, const float *older, const float *newer, size_t stride);

/** Starts on the same block again, since more of it has come in. */
void fw_segment_redo(FwSegment *segment);

/** Works until `done` parts in `whole` of the block's work are behind it. */
void fw_segment_work(FwSegment *segment, size_t done, size_t whole);

/**
 * An output's block, once the work is finished; NULL for silence. A deferred segment leaves it
 * alone during the next block.
 */
const float *fw_segment_output(const FwSegment *segment, size_t output);
