/*
 * The gain that each frame needs is held, released slowly, and averaged over the look-ahead. Every
 * value in that average was held down by the frame that is now leaving the delay, so the average
 * is low enough too, and it gets there in a straight line.
 */
#include "engine/output/limiter.h"

#include "engine/delay_line.h"
#include "engine/profile/stage_type.h"
#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

/** Half a cycle of 20 Hz, so that the gain does not follow the waveform. */
static const double hold_seconds = 0.025;
static const double release_seconds = 0.05;

/** The release heads for a little more than 1, and so arrives. */
static const double release_target = 1.01;

/** Reductions are summed as integers in this unit, so that the sum returns to exactly 0. */
static const double reduction_unit = 0x1p-48;

typedef struct Envelope {
    /* The least gain needed in the span that is filling, and in the whole one before it. */
    double filling_span;
    double last_span;
    size_t span_fill;
    double gain;
    uint64_t reduction_sum; /**< 0 while the limiter is at rest. */
    size_t oldest;
} Envelope;

static const Envelope at_rest = {.filling_span = 1, .last_span = 1, .gain = 1};

struct FwLimiter {
    size_t channels;
    float threshold;
    size_t look_ahead_frames;
    size_t span_frames;
    double release_rate;
    Envelope envelope;
    uint64_t *reductions; /**< The last `look_ahead_frames + 1`. */
    FwDelayLine lines[FW_MAX_CHANNELS];
    float gains[FW_BLOCK_FRAMES];
};

FwLimiter *fw_limiter_new(double rate_hz, size_t channels, double threshold,
                          size_t look_ahead_frames)
{
    FwLimiter *limiter = FW_REALTIME_NEW(FwLimiter, 1);
    if (!limiter) {
        return NULL;
    }
    limiter->channels = channels;
    limiter->threshold = (float)threshold;
    if (limiter->threshold > threshold) {
        limiter->threshold = nextafterf(limiter->threshold, 0);
    }
    limiter->look_ahead_frames = look_ahead_frames;
    limiter->span_frames = fw_seconds_to_frames(hold_seconds, rate_hz) + look_ahead_frames;
    limiter->release_rate = 1 / (release_seconds * rate_hz);
    limiter->envelope = at_rest;
    limiter->reductions = FW_REALTIME_NEW(uint64_t, look_ahead_frames + 1);

    bool whole = limiter->reductions != NULL;
    for (size_t n = 0; whole && n < channels; n++) {
        whole = fw_delay_line_init(&limiter->lines[n], look_ahead_frames);
    }
    if (!whole) {
        fw_limiter_free(limiter);
        return NULL;
    }
    return limiter;
}

void fw_limiter_free(FwLimiter *limiter)
{
    if (!limiter) {
        return;
    }
    for (size_t n = 0; n < limiter->channels; n++) {
        fw_delay_line_free(&limiter->lines[n]);
    }
    free(limiter->reductions);
    free(limiter);
}

void fw_limiter_reset(FwLimiter *limiter)
{
    limiter->envelope = at_rest;
    memset(limiter->reductions, 0, (limiter->look_ahead_frames + 1) * sizeof(uint64_t));
    for (size_t n = 0; n < limiter->channels; n++) {
        fw_delay_line_reset(&limiter->lines[n]);
    }
}

/** Takes the peak of the frame that enters the delay, and gives the gain for the one that leaves.
 */
static float next_gain(FwLimiter *limiter, float peak)
{
    Envelope *envelope = &limiter->envelope;
    if (peak > limiter->threshold) {
        envelope->filling_span = fmin(envelope->filling_span, (double)limiter->threshold / peak);
    } else if (envelope->reduction_sum == 0) {
        *envelope = at_rest;
        return 1;
    }
    const double released =
        envelope->gain + (release_target - envelope->gain) * limiter->release_rate;
    envelope->gain = fmin(released, fmin(envelope->filling_span, envelope->last_span));
    if (++envelope->span_fill == limiter->span_frames) {
        envelope->last_span = envelope->filling_span;
        envelope->filling_span = 1;
        envelope->span_fill = 0;
    }

    const size_t window = limiter->look_ahead_frames + 1;
    const uint64_t reduction = (uint64_t)((1 - envelope->gain) / reduction_unit);
    envelope->reduction_sum += reduction - limiter->reductions[envelope->oldest];
    limiter->reductions[envelope->oldest] = reduction;
    envelope->oldest = envelope->oldest + 1 == window ? 0 : envelope->oldest + 1;
    return (float)(1 - (double)envelope->reduction_sum * reduction_unit / (double)window);
}

static FwLimiting find_gains(FwLimiter *limiter, float *const *buffers, size_t frames)
{
    FwLimiting limiting = {.least_gain = 1};
    for (size_t i = 0; i < frames; i++) {
        float peak = 0;
        for (size_t n = 0; n < limiter->channels; n++) {
            const float magnitude = fabsf(buffers[n][i]);
            peak = magnitude > peak ? magnitude : peak;
        }
        const float gain = next_gain(limiter, peak);
        limiter->gains[i] = gain;
        limiting.least_gain = gain < limiting.least_gain ? gain : limiting.least_gain;
        limiting.frames += gain < 1;
    }
    return limiting;
}

/** The clamp only ever catches rounding. */
static void apply_gains(const FwLimiter *limiter, float *samples, size_t frames)
{
    const float ceiling = limiter->threshold;
    for (size_t i = 0; i < frames; i++) {
        const float sample = samples[i] * limiter->gains[i];
        samples[i] = sample > ceiling ? ceiling : sample < -ceiling ? -ceiling : sample;
    }
}

FwLimiting fw_limiter_run(FwLimiter *limiter, float *const *buffers, size_t frames, float peak)
{
    const bool busy = peak > limiter->threshold || limiter->envelope.reduction_sum > 0;
    FwLimiting limiting = {.least_gain = 1};
    if (busy) {
        limiting = find_gains(limiter, buffers, frames);
    } else {
        limiter->envelope = at_rest;
    }
    for (size_t n = 0; n < limiter->channels; n++) {
        if (limiter->look_ahead_frames > 0) {
            fw_delay_line_write(&limiter->lines[n], buffers[n], frames);
            fw_delay_line_read(&limiter->lines[n], limiter->look_ahead_frames, buffers[n], frames);
        }
        if (busy) {
            apply_gains(limiter, buffers[n], frames);
        }
    }
    return limiting;
}
