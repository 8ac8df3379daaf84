/* The inside of an FwConvolver, shared by convolver.c and convolver_build.c. */
#pragma once

#include "engine/convolver/convolver.h"
#include "engine/convolver/scheduler.h"

typedef enum State {
    PLAYING,
    FADING_OUT, /**< A worker is stuck, and its segment's output is about to run out. */
    STALLED,    /**< Silent until no worker has a block. */
    FADING_IN,  /**< Started afresh in the middle of the music, so the input is eased in. */
} State;

/** The first taps of a path, which run in direct form. */
typedef struct Head {
    const float *input;
    const float *taps;
} Head;

typedef struct Output {
    size_t buffer;
    const Head *heads;
    size_t head_count;
} Output;

struct FwConvolver {
    const FwKernels *kernels;
    size_t input_count;
    size_t output_count;
    size_t *input_buffers;
    Output *outputs;
    size_t head_frames;
    size_t direct_taps;
    float *scratch;    /**< For calls that begin or end within a tile. */
    FwInputRing input; /**< Each ring follows a copy of its end, for the direct form to read. */
    bool live;
    State state;
    size_t faded_frames;
    size_t segment_count;
    FwScheduler *schedulers[FW_MAX_SEGMENTS];
    FwArena *own_arena;
};

static inline float *ring_of(const FwConvolver *convolver, size_t input)
{
    return convolver->input.samples + input * convolver->input.stride;
}
