/*
 * Keeps one output's RMS level under a limit. The mean is exponential, as a voice coil's
 * temperature is of the power, so a cool driver may have short bursts far above the limit.
 */
#pragma once

#include "engine/output/gain_envelope.h"

/** Powers are mean squares. A zeroed limiter may be freed. */
typedef struct FwRmsLimiter {
    double rate_hz;
    double limit_power; /**< 0 for none. */
    double heating_rate;
    double braking_rate;
    double heat;            /**< The output's power over the time constant. */
    double recent_power[2]; /**< The input's, through two short averages in a row. */
    size_t silent_frames;
    FwGainEnvelope envelope;
} FwRmsLimiter;

/** It starts cold, and with no limit. False if memory runs out. */
bool fw_rms_limiter_init(FwRmsLimiter *limiter, double rate_hz);
void fw_rms_limiter_free(FwRmsLimiter *limiter);

/** The RMS level of the loudest moment. Sound that is under the limit by that measure passes. */
double fw_rms_limiter_loudest(const float *samples, size_t frames, double rate_hz);

/* The rest is realtime. */

/** A limit of 0 is none. */
void fw_rms_limiter_set(FwRmsLimiter *limiter, double limit, double seconds);

/** While it is, it need not be run. */
static inline bool fw_rms_limiter_is_off(const FwRmsLimiter *limiter)
{
    return limiter->limit_power == 0 && fw_gain_envelope_is_at_rest(&limiter->envelope);
}

/** In place, on finite samples. */
FwLimiting fw_rms_limiter_run(FwRmsLimiter *limiter, float *samples, size_t frames);

/** In place of running on silence, for a limiter whose gain is at rest. */
void fw_rms_limiter_cool(FwRmsLimiter *limiter, size_t frames);
