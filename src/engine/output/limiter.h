/*
 * A peak limiter that no sample passes, and that is a plain delay while none would. All channels
 * share one gain, so that neither the stereo image nor a crossover's balance moves.
 */
#pragma once

#include <stddef.h>

typedef struct FwLimiter FwLimiter;

typedef struct FwLimiting {
    float least_gain;
    size_t frames; /**< How many had a gain below 1. */
} FwLimiting;

/** NULL if memory runs out. */
FwLimiter *fw_limiter_new(double rate_hz, size_t channels, double threshold,
                          size_t look_ahead_frames);
void fw_limiter_free(FwLimiter *limiter);

/** Realtime. */
void fw_limiter_reset(FwLimiter *limiter);

/** Realtime, in place, on up to FW_BLOCK_FRAMES of finite samples that reach `peak` at most. */
FwLimiting fw_limiter_run(FwLimiter *limiter, float *const *buffers, size_t frames, float peak);
