/* A limiter's gain over time: never more than a frame needs, and smooth. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** How far a limiter went in one block. */
typedef struct FwLimiting {
    float least_gain;
    size_t frames; /**< How many had a gain below 1. */
} FwLimiting;

#define FW_NO_LIMITING ((FwLimiting){.least_gain = 1})

static inline void fw_limiting_add(FwLimiting *limiting, float gain)
{
    limiting->least_gain = gain < limiting->least_gain ? gain : limiting->least_gain;
    limiting->frames += gain < 1;
}

/** A zeroed envelope may be freed. */
typedef struct FwGainEnvelope {
    size_t window_frames;
    size_t span_frames;
    double release_rate;  /**< One over the time constant in frames. It may be changed. */
    uint64_t *reductions; /**< The last `window_frames`. */
    size_t oldest;
    uint64_t reduction_sum;

    /* The least gain needed in the span that is filling, and in the whole one before it. */
    double filling_span;
    double last_span;
    size_t span_fill;
    double gain;
} FwGainEnvelope;

/** The gain falls over `attack_frames`. False if memory runs out. */
bool fw_gain_envelope_init(FwGainEnvelope *envelope, double rate_hz, size_t attack_frames);
void fw_gain_envelope_free(FwGainEnvelope *envelope);

/* The rest is realtime. */

void fw_gain_envelope_reset(FwGainEnvelope *envelope);

/** While it is, frames that need no reduction may go unreported. */
static inline bool fw_gain_envelope_is_at_rest(const FwGainEnvelope *envelope)
{
    return envelope->reduction_sum == 0;
}

/**
 * Takes the most gain that a frame may have, up to 1. What it returns is that low from
 * `attack_frames` calls later, and stays so for at least 25 ms.
 */
float fw_gain_envelope_next(FwGainEnvelope *envelope, double needed);
