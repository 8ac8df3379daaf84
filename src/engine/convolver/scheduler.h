/*
 * When and where a segment's work runs: at once, spread over the next block, or on a worker.
 * All but new and stop are realtime, and for the audio thread alone.
 */
#pragma once

#include "engine/convolver/segment.h"

typedef struct FwScheduler FwScheduler;

/** Each input, in a ring of three of the largest blocks: two being read and one being written. */
typedef struct FwInputRing {
    float *samples;
    size_t stride; /**< From one input's ring to the next. */
    size_t frames;
    size_t position; /**< Where the next frame goes. */
} FwInputRing;

/** NULL if memory runs out. */
FwScheduler *fw_scheduler_new(const FwSegmentPlan *plan, const FwRouting *routing,
                              const FwKernels *kernels, const FwConvolverOptions *options,
                              FwArena *arena);

/** Waits for a worker that is still busy with it. Its memory is the arena's. */
void fw_scheduler_stop(FwScheduler *scheduler);

/** Forgets the input so far. False, with nothing done, while a worker is busy with the segment. */
bool fw_scheduler_reset(FwScheduler *scheduler);

/** For a segment with no lead: works out the block that `input->position` is in, as it now stands.
 */
void fw_scheduler_refresh(FwScheduler *scheduler, const FwInputRing *input);

/**
 * Does what is due at the end of a head block. False if a worker is stuck: the segment's output
 * then lasts to the end of its block, and it must be reset before it goes further.
 */
bool fw_scheduler_advance(FwScheduler *scheduler, const FwInputRing *input, bool live);

/** An output from `position` in the ring to the end of the block; NULL for silence. */
const float *fw_scheduler_output(const FwScheduler *scheduler, size_t output, size_t position);
