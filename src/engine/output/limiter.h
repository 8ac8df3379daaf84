/*
 * A peak limiter that no sample passes, and that is a plain delay while none would. All channels
 * share one gain, so that neither the stereo image nor a crossover's balance moves. A channel that
 * has a lower ceiling of its own is turned down to that alone, within the same delay.
 */
#pragma once

#include "engine/output/gain_envelope.h"

typedef struct FwLimiter FwLimiter;

/** NULL if memory runs out. */
FwLimiter *fw_limiter_new(double rate_hz, size_t channels, double threshold,
                          size_t look_ahead_frames, bool true_peak);
void fw_limiter_free(FwLimiter *limiter);

/* The rest is realtime. */

size_t fw_limiter_latency_frames(const FwLimiter *limiter);
void fw_limiter_reset(FwLimiter *limiter);

/** 0 is none. It holds for the sound that enters from now on. */
void fw_limiter_set_ceiling(FwLimiter *limiter, size_t channel, double ceiling);

/**
 * In place, on up to FW_BLOCK_FRAMES of finite samples, which reach `peaks` at most on each
 * channel. Returns what the shared gain did, and gives what each channel's own did in `own`.
 */
FwLimiting fw_limiter_run(FwLimiter *limiter, float *const *buffers, size_t frames,
                          const float *peaks, FwLimiting *own);
