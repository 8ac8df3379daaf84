#include "engine/output/output_stage.h"

#include "engine/delay_line.h"
#include "engine/output/limiter.h"
#include "engine/output/rms_limiter.h"
#include "engine/output/true_peak.h"
#include "engine/profile/stage_type.h"
#include "engine/ramp.h"
#include "engine/realtime.h"
#include "engine/samples.h"

#include <stdlib.h>

static const double glide_seconds = 0.02;
static const double rms_seconds = 0.3;

typedef struct Channel {
    FwDelayLine line;
    size_t delay_frames;
    size_t old_delay_frames;
    FwRamp old_delay_share;
    FwRamp gain;
    FwLevels block;
    _Atomic float peak;
    _Atomic float mean_square;

    _Atomic double peak_limit;
    _Atomic double rms_limit;
    _Atomic double rms_limit_seconds;
    FwRmsLimiter rms_limiter;
    _Atomic float least_peak_gain;
    _Atomic float least_rms_gain;
} Channel;

struct FwOutputStage {
    size_t channel_count;
    size_t glide_frames;
    size_t fade_in_frames;
    float rms_frames;
    size_t frames_played; /**< Since the last reset; stops counting once the fade-in is over. */
    size_t flush_frames;  /**< So much silence leaves nothing in any line. */
    size_t silent_frames; /**< That have come in with no limit acting, up to `flush_frames`. */
    FwLimiter *limiter;
    bool true_peak;
    atomic_bool limits_changed;
    _Atomic float least_limiter_gain;
    _Atomic uint64_t limited_frames;
    Channel channels[FW_MAX_CHANNELS];
    float spare[FW_BLOCK_FRAMES];
};

FwOutputStage *fw_output_stage_new(double rate_hz, size_t channels,
                                   const FwEngineSettings *settings)
{
    FwOutputStage *stage = FW_REALTIME_NEW(FwOutputStage, 1);
    if (!stage) {
        return NULL;
    }
    stage->channel_count = channels;
    stage->glide_frames = fw_seconds_to_frames(glide_seconds, rate_hz);
    stage->fade_in_frames = fw_seconds_to_frames(settings->fade_in_ms / 1000, rate_hz);
    stage->rms_frames = (float)(rms_seconds * rate_hz);
    stage->true_peak = settings->limiter_true_peak;
    stage->limiter = fw_limiter_new(
        rate_hz, channels, fw_db_to_gain(settings->limiter_threshold_db),
        fw_seconds_to_frames(settings->limiter_look_ahead_ms / 1000, rate_hz), stage->true_peak);
    atomic_init(&stage->least_limiter_gain, 1);

    const size_t most_delay = fw_seconds_to_frames(FW_MAX_TRIM_DELAY_MS / 1000.0, rate_hz);
    bool whole = stage->limiter != NULL;
    for (size_t n = 0; whole && n < channels; n++) {
        Channel *channel = &stage->channels[n];
        atomic_init(&channel->least_peak_gain, 1);
        atomic_init(&channel->least_rms_gain, 1);
        whole = fw_delay_line_init(&channel->line, most_delay) &&
                fw_rms_limiter_init(&channel->rms_limiter, rate_hz);
    }
    if (!whole) {
        fw_output_stage_free(stage);
        return NULL;
    }
    stage->flush_frames = most_delay + fw_limiter_latency_frames(stage->limiter) +
                          2 * (size_t)FW_TRUE_PEAK_DELAY_FRAMES;
    return stage;
}

void fw_output_stage_free(FwOutputStage *stage)
{
    if (!stage) {
        return;
    }
    for (size_t n = 0; n < stage->channel_count; n++) {
        fw_delay_line_free(&stage->channels[n].line);
        fw_rms_limiter_free(&stage->channels[n].rms_limiter);
    }
    fw_limiter_free(stage->limiter);
    free(stage);
}

size_t fw_output_stage_latency_frames(const FwOutputStage *stage)
{
    return fw_limiter_latency_frames(stage->limiter);
}

void fw_output_stage_reset(FwOutputStage *stage)
{
    stage->frames_played = 0;
    stage->silent_frames = 0;
    fw_limiter_reset(stage->limiter);
    for (size_t n = 0; n < stage->channel_count; n++) {
        fw_delay_line_reset(&stage->channels[n].line);
    }
}

static void aim(const FwOutputStage *stage, Channel *channel, const FwOutputPath *path)
{
    const float gain = (float)path->gain;
    if (stage->frames_played == 0) {
        channel->gain = fw_ramp_between(0, gain, stage->fade_in_frames);
        channel->delay_frames = path->delay_frames;
        channel->old_delay_share = (FwRamp){0};
        return;
    }
    /* A change of gain may cut the fade-in short only on the way down. */
    const bool rising = fabsf(gain) > fabsf(fw_ramp_at(&channel->gain, 0));
    const size_t fade_left = rising && stage->frames_played < stage->fade_in_frames
                                 ? stage->fade_in_frames - stage->frames_played
                                 : 0;
    fw_ramp_aim(&channel->gain, gain, fw_max_size(stage->glide_frames, fade_left));

    if (path->delay_frames != channel->delay_frames && channel->old_delay_share.frames_left == 0) {
        channel->old_delay_frames = channel->delay_frames;
        channel->delay_frames = path->delay_frames;
        channel->old_delay_share = fw_ramp_between(1, 0, stage->glide_frames);
    }
}

static void run_delay(FwOutputStage *stage, Channel *channel, float *samples, size_t frames)
{
    fw_delay_line_write(&channel->line, samples, frames);
    if (channel->delay_frames > 0) {
        fw_delay_line_read(&channel->line, channel->delay_frames, samples, frames);
    }
    if (channel->old_delay_share.frames_left > 0) {
        fw_delay_line_read(&channel->line, channel->old_delay_frames, stage->spare, frames);
        fw_ramp_crossfade(&channel->old_delay_share, stage->spare, samples, frames);
        fw_ramp_advance(&channel->old_delay_share, frames);
    }
}

static FwLevels run_gain(FwRamp *gain, float *samples, size_t frames)
{
    if (gain->frames_left == 0) {
        return fw_samples_scale_and_measure(samples, frames, gain->target);
    }
    for (size_t i = 0; i < frames; i++) {
        samples[i] *= fw_ramp_at(gain, i + 1);
    }
    fw_ramp_advance(gain, frames);
    return fw_samples_scale_and_measure(samples, frames, 1);
}

/* A reading that comes between a load and a store here sees the same peak again: no harm. */
static void run_meter(const FwOutputStage *stage, Channel *channel, size_t frames)
{
    if (channel->block.peak > atomic_load_explicit(&channel->peak, memory_order_relaxed)) {
        atomic_store_explicit(&channel->peak, channel->block.peak, memory_order_relaxed);
    }
    const float before = atomic_load_explicit(&channel->mean_square, memory_order_relaxed);
    const float after =
        (before * stage->rms_frames + channel->block.energy) / (stage->rms_frames + (float)frames);
    atomic_store_explicit(&channel->mean_square, after, memory_order_relaxed);
}

/** Keeps the least gain for the meter, and returns how many frames were limited. */
static size_t note_limiting(_Atomic float *least_gain, FwLimiting limiting)
{
    if (limiting.frames > 0 && limiting.least_gain < atomic_load(least_gain)) {
        atomic_store(least_gain, limiting.least_gain);
    }
    return limiting.frames;
}

void fw_output_stage_set_limits(FwOutputStage *stage, size_t channel, const FwOutputLimits *limits)
{
    Channel *target = &stage->channels[channel];
    target->peak_limit = limits->peak;
    if (limits->rms > 0) {
        target->rms_limit_seconds = limits->rms_seconds;
    }
    target->rms_limit = limits->rms;
    stage->limits_changed = true;
}

static void adopt_limits(FwOutputStage *stage)
{
    for (size_t n = 0; n < stage->channel_count; n++) {
        Channel *channel = &stage->channels[n];
        fw_limiter_set_ceiling(stage->limiter, n, channel->peak_limit);
        /* Read before its time, which is stored first, so that no limit is ever without one. */
        const double rms_limit = channel->rms_limit;
        fw_rms_limiter_set(&channel->rms_limiter, rms_limit, channel->rms_limit_seconds);
    }
}

/** The RMS limits come last, so that they count only the heat that reaches the driver. */
static void run_limits(FwOutputStage *stage, float *const *buffers, size_t frames)
{
    if (stage->limits_changed && atomic_exchange(&stage->limits_changed, false)) {
        adopt_limits(stage);
    }
    float peaks[FW_MAX_CHANNELS];
    for (size_t n = 0; n < stage->channel_count; n++) {
        peaks[n] = stage->channels[n].block.peak;
    }
    FwLimiting own[FW_MAX_CHANNELS];
    const FwLimiting shared = fw_limiter_run(stage->limiter, buffers, frames, peaks, own);
    size_t limited = note_limiting(&stage->least_limiter_gain, shared);
    for (size_t n = 0; n < stage->channel_count; n++) {
        Channel *channel = &stage->channels[n];
        limited = fw_max_size(limited, note_limiting(&channel->least_peak_gain, own[n]));
        if (!fw_rms_limiter_is_off(&channel->rms_limiter)) {
            const FwLimiting rms = fw_rms_limiter_run(&channel->rms_limiter, buffers[n], frames);
            limited = fw_max_size(limited, note_limiting(&channel->least_rms_gain, rms));
        }
    }
    if (limited > 0) {
        atomic_fetch_add(&stage->limited_frames, limited);
        stage->silent_frames = 0;
    }
    /* A peak in a block's last frames is still unseen by the true-peak filter. */
    for (size_t n = 0; (limited > 0 || stage->true_peak) && n < stage->channel_count; n++) {
        stage->channels[n].block = fw_samples_scale_and_measure(buffers[n], frames, 1);
    }
}

static bool are_silent(const FwOutputStage *stage, float *const *buffers, size_t frames)
{
    bool silent = true;
    for (size_t n = 0; silent && n < stage->channel_count; n++) {
        silent = fw_samples_are_silent(buffers[n], frames);
    }
    return silent;
}

static bool is_steady(const Channel *channel, const FwOutputPath *path)
{
    return channel->gain.frames_left == 0 && channel->gain.target == (float)path->gain &&
           channel->old_delay_share.frames_left == 0 &&
           channel->delay_frames == path->delay_frames &&
           fw_gain_envelope_is_at_rest(&channel->rms_limiter.envelope);
}

bool fw_output_stage_skip(FwOutputStage *stage, const FwOutputPath *paths, float *const *buffers,
                          size_t frames)
{
    bool idle = stage->silent_frames == stage->flush_frames &&
                stage->frames_played > stage->fade_in_frames && !stage->limits_changed;
    for (size_t n = 0; idle && n < stage->channel_count; n++) {
        idle = is_steady(&stage->channels[n], &paths[n]);
    }
    if (!idle || !are_silent(stage, buffers, frames)) {
        return false;
    }
    for (size_t n = 0; n < stage->channel_count; n++) {
        Channel *channel = &stage->channels[n];
        if (!fw_rms_limiter_is_off(&channel->rms_limiter)) {
            fw_rms_limiter_cool(&channel->rms_limiter, frames);
        }
        channel->block = (FwLevels){0};
        run_meter(stage, channel, frames);
    }
    return true;
}

size_t fw_output_stage_run(FwOutputStage *stage, const FwOutputPath *paths, float *const *buffers,
                           size_t frames)
{
    stage->silent_frames = are_silent(stage, buffers, frames)
                               ? fw_min_size(stage->silent_frames + frames, stage->flush_frames)
                               : 0;
    size_t scrubbed = 0;
    for (size_t n = 0; n < stage->channel_count; n++) {
        Channel *channel = &stage->channels[n];
        aim(stage, channel, &paths[n]);
        run_delay(stage, channel, buffers[n], frames);
        channel->block = run_gain(&channel->gain, buffers[n], frames);
        if (!isfinite(channel->block.energy)) {
            scrubbed += fw_samples_scrub(buffers[n], buffers[n], frames, FW_ABSURD_SAMPLE);
            channel->block = fw_samples_scale_and_measure(buffers[n], frames, 1);
        }
    }
    stage->frames_played = fw_min_size(stage->frames_played + frames, stage->fade_in_frames + 1);

    run_limits(stage, buffers, frames);
    for (size_t n = 0; n < stage->channel_count; n++) {
        run_meter(stage, &stage->channels[n], frames);
    }
    return scrubbed;
}

static double read_reduction_db(_Atomic float *least_gain)
{
    return fabs(fw_gain_to_db(atomic_exchange(least_gain, 1)));
}

void fw_output_stage_read_meters(FwOutputStage *stage, FwMeters *meters)
{
    meters->limiter_db = read_reduction_db(&stage->least_limiter_gain);
    for (size_t n = 0; n < stage->channel_count; n++) {
        Channel *channel = &stage->channels[n];
        meters->channels[n].peak_db = fw_gain_to_db(atomic_exchange(&channel->peak, 0));
        meters->channels[n].rms_db = fw_power_to_db(atomic_load(&channel->mean_square));
        meters->channels[n].peak_limit_db = read_reduction_db(&channel->least_peak_gain);
        meters->channels[n].rms_limit_db = read_reduction_db(&channel->least_rms_gain);
    }
}

uint64_t fw_output_stage_limited_frames(const FwOutputStage *stage)
{
    return atomic_load(&stage->limited_frames);
}
