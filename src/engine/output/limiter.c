#include "engine/output/limiter.h"

#include "engine/delay_line.h"
#include "engine/output/true_peak.h"
#include "engine/profile/stage_type.h"
#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* A gain that moves makes peaks between samples of its own. So for true peaks it takes at least
     * so long to fall, and has come to rest so long before the peak. */
    LEAST_TRUE_PEAK_ATTACK_FRAMES = 32,
    TRUE_PEAK_SETTLING_FRAMES = 8,
};

typedef struct Channel {
    float ceiling; /**< The shared threshold, unless its own is lower. */
    FwGainEnvelope envelope;
    FwTruePeak *true_peak; /**< NULL if only samples count. */
    FwDelayLine line;
} Channel;

struct FwLimiter {
    size_t channel_count;
    float threshold;
    size_t latency_frames;
    FwGainEnvelope envelope;
    Channel channels[FW_MAX_CHANNELS];
    float peaks[FW_BLOCK_FRAMES];
    float shared_peaks[FW_BLOCK_FRAMES];
    float shared_gains[FW_BLOCK_FRAMES];
    float own_gains[][FW_BLOCK_FRAMES]; /**< For each channel. */
};

static float rounded_down(double level)
{
    const float nearest = (float)level;
    return nearest > level ? nextafterf(nearest, 0) : nearest;
}

FwLimiter *fw_limiter_new(double rate_hz, size_t channels, double threshold,
                          size_t look_ahead_frames, bool true_peak)
{
    FwLimiter *limiter =
        fw_realtime_allocate(1, sizeof *limiter + channels * sizeof *limiter->own_gains);
    if (!limiter) {
        return NULL;
    }
    const size_t attack_frames =
        fw_max_size(look_ahead_frames, true_peak ? LEAST_TRUE_PEAK_ATTACK_FRAMES : 0);
    limiter->channel_count = channels;
    limiter->threshold = rounded_down(threshold);
    limiter->latency_frames =
        attack_frames + (true_peak ? FW_TRUE_PEAK_DELAY_FRAMES + TRUE_PEAK_SETTLING_FRAMES : 0);

    bool whole = fw_gain_envelope_init(&limiter->envelope, rate_hz, attack_frames);
    for (size_t n = 0; whole && n < channels; n++) {
        Channel *channel = &limiter->channels[n];
        channel->ceiling = limiter->threshold;
        channel->true_peak = true_peak ? fw_true_peak_new() : NULL;
        whole = (channel->true_peak || !true_peak) &&
                fw_gain_envelope_init(&channel->envelope, rate_hz, attack_frames) &&
                fw_delay_line_init(&channel->line, limiter->latency_frames);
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
    for (size_t n = 0; n < limiter->channel_count; n++) {
        Channel *channel = &limiter->channels[n];
        free(channel->true_peak);
        fw_gain_envelope_free(&channel->envelope);
        fw_delay_line_free(&channel->line);
    }
    fw_gain_envelope_free(&limiter->envelope);
    free(limiter);
}

size_t fw_limiter_latency_frames(const FwLimiter *limiter)
{
    return limiter->latency_frames;
}

void fw_limiter_reset(FwLimiter *limiter)
{
    fw_gain_envelope_reset(&limiter->envelope);
    for (size_t n = 0; n < limiter->channel_count; n++) {
        Channel *channel = &limiter->channels[n];
        if (channel->true_peak) {
            fw_true_peak_reset(channel->true_peak);
        }
        fw_gain_envelope_reset(&channel->envelope);
        fw_delay_line_reset(&channel->line);
    }
}

void fw_limiter_set_ceiling(FwLimiter *limiter, size_t channel, double ceiling)
{
    limiter->channels[channel].ceiling =
        ceiling > 0 ? fminf(rounded_down(ceiling), limiter->threshold) : limiter->threshold;
}

/** Each frame's peak. False, and none, if the channel is sure to be under its ceiling. */
static bool find_peaks(Channel *channel, const float *samples, size_t frames, float peak,
                       float *peaks)
{
    if (channel->true_peak) {
        return fw_true_peak_run(channel->true_peak, samples, frames, peak, channel->ceiling, peaks);
    }
    if (peak <= channel->ceiling) {
        return false;
    }
    for (size_t i = 0; i < frames; i++) {
        peaks[i] = fabsf(samples[i]);
    }
    return true;
}

/** `peaks` is NULL if none is over. The gains are valid only if the result counts some frames. */
static inline FwLimiting find_gains(FwGainEnvelope *envelope, float ceiling, const float *peaks,
                                    size_t frames, float *gains)
{
    FwLimiting limiting = FW_NO_LIMITING;
    if (peaks || !fw_gain_envelope_is_at_rest(envelope)) {
        for (size_t i = 0; i < frames; i++) {
            const bool over = peaks && peaks[i] > ceiling;
            gains[i] = fw_gain_envelope_next(envelope, over ? (double)ceiling / peaks[i] : 1);
            fw_limiting_add(&limiting, gains[i]);
        }
    }
    return limiting;
}

static void share_peaks(FwLimiter *limiter, size_t frames, bool first)
{
    for (size_t i = 0; i < frames; i++) {
        if (first || limiter->peaks[i] > limiter->shared_peaks[i]) {
            limiter->shared_peaks[i] = limiter->peaks[i];
        }
    }
}

/** Each frame gets the lesser of two gains, which may be the same one. */
static void apply_gains(const float *gains, const float *other_gains, float *samples, size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        samples[i] *= gains[i] < other_gains[i] ? gains[i] : other_gains[i];
    }
}

FwLimiting fw_limiter_run(FwLimiter *limiter, float *const *buffers, size_t frames,
                          const float *peaks, FwLimiting *own)
{
    bool any_shared = false;
    for (size_t n = 0; n < limiter->channel_count; n++) {
        Channel *channel = &limiter->channels[n];
        const bool near = find_peaks(channel, buffers[n], frames, peaks[n], limiter->peaks);
        const bool alone = channel->ceiling < limiter->threshold;
        own[n] = find_gains(&channel->envelope, channel->ceiling,
                            near && alone ? limiter->peaks : NULL, frames, limiter->own_gains[n]);
        if (near && !alone) {
            share_peaks(limiter, frames, !any_shared);
            any_shared = true;
        }
    }
    const FwLimiting shared =
        find_gains(&limiter->envelope, limiter->threshold,
                   any_shared ? limiter->shared_peaks : NULL, frames, limiter->shared_gains);

    for (size_t n = 0; n < limiter->channel_count; n++) {
        if (limiter->latency_frames > 0) {
            FwDelayLine *line = &limiter->channels[n].line;
            fw_delay_line_write(line, buffers[n], frames);
            fw_delay_line_read(line, limiter->latency_frames, buffers[n], frames);
        }
        if (shared.frames > 0 || own[n].frames > 0) {
            const float *gains = own[n].frames > 0 ? limiter->own_gains[n] : limiter->shared_gains;
            apply_gains(gains, shared.frames > 0 ? limiter->shared_gains : gains, buffers[n],
                        frames);
        }
    }
    return shared;
}
