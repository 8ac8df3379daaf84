/* A profile as the engine plays it: its chain, and the chain that stands in for it in bypass. */
#pragma once

#include "engine/chain.h"
#include "engine/input_history.h"
#include "engine/ramp.h"

typedef struct FwProgram {
    FwChain *full;
    FwChain *bypass;
    size_t output_count;
    size_t memory_frames; /**< Of whichever chain has the longer. */

    bool may_rest;          /**< The bypass chain is quick to wake, and need not run unheard. */
    size_t waking_frames;   /**< How much history that takes, */
    size_t waking_step;     /**< and how much of it one callback can give. */
    uint64_t bypass_fed_to; /**< Behind `fed_to` while it rests. */

    uint64_t serial;
    uint64_t fed_from; /**< It has been given the history from here... */
    uint64_t fed_to;   /**< ...up to here. */
    struct FwProgram *next_retired;
} FwProgram;

/** One block for each output, to take what is not heard, or not yet mixed in. */
typedef struct FwSpareBuffers {
    float *samples;
    float *channels[FW_MAX_CHANNELS];
} FwSpareBuffers;

/** False if memory runs out. Release `samples` with free(). */
bool fw_spare_buffers_init(FwSpareBuffers *spare, size_t channels);

FwProgram *fw_program_new(const FwProfile *profile, const FwChainOptions *options, FwError *error);
void fw_program_free(FwProgram *program);

/** Gives a new program the input so far, while the audio thread goes on adding to it. */
bool fw_program_prime(FwProgram *program, FwInputHistory *history, size_t period_frames,
                      FwError *error);

/* The rest is realtime. */

/** Whether it has been given all the input that still matters. */
bool fw_program_is_warm(const FwProgram *program);

/** Gives it the history up to `end`, unheard. */
void fw_program_feed(FwProgram *program, const FwInputHistory *history, uint64_t end,
                     const FwSpareBuffers *spare);

/** Forgets its input, and goes on from `position`. */
void fw_program_restart(FwProgram *program, uint64_t position);
void fw_program_go_live(FwProgram *program);

/**
 * Brings a resting bypass chain nearer to the present, in a callback of `frames`. It may be heard
 * in this block only if the result is true. A NULL program is always awake.
 */
bool fw_program_wake(FwProgram *program, const FwInputHistory *history, const FwSpareBuffers *spare,
                     size_t frames);

/** Counts a block of silence as run. */
void fw_program_skip(FwProgram *program, size_t frames);

/** One block. `bypass` is the share of the stand-in. */
void fw_program_run(FwProgram *program, const FwRamp *bypass, const float *const *inputs,
                    float *const *outputs, const FwSpareBuffers *spare, size_t frames);
