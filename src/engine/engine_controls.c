/* The engine's controls and meters. */
#include "engine/engine_state.h"

#include "base/bounds.h"
#include "base/setting_check.h"

#include <float.h>

static void store_loudness(FwAtomicControls *controls, const FwLoudnessSettings *settings)
{
    controls->loudness_reference_db = settings->reference_db;
    controls->loudness_reference_phon = settings->reference_phon;
    controls->loudness_max_boost_db = settings->max_boost_db;
    controls->loudness_enabled = settings->enabled;
}

void fw_atomic_controls_init(FwAtomicControls *controls, size_t period_frames)
{
    controls->volume = 1;
    for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
        controls->trims[n].gain = 1;
    }
    store_loudness(controls, &fw_loudness_defaults);
    controls->period_frames = period_frames;
}

double fw_atomic_controls_unmuted_gain(const FwAtomicControls *controls, size_t channel)
{
    const FwAtomicTrim *trim = &controls->trims[channel];
    const double gain = controls->volume * trim->gain;
    return trim->inverted ? -gain : gain;
}

FwOutputPath fw_atomic_controls_path(const FwAtomicControls *controls, size_t channel)
{
    const FwAtomicTrim *trim = &controls->trims[channel];
    const double gain = fw_atomic_controls_unmuted_gain(controls, channel);
    return (FwOutputPath){controls->mute || trim->mute ? 0 : gain, trim->delay_frames};
}

FwLoudnessSettings fw_atomic_controls_loudness(const FwAtomicControls *controls)
{
    return (FwLoudnessSettings){.enabled = controls->loudness_enabled,
                                .reference_db = controls->loudness_reference_db,
                                .reference_phon = controls->loudness_reference_phon,
                                .max_boost_db = controls->loudness_max_boost_db};
}

static bool set_gain(_Atomic double *gain, double gain_db)
{
    if (!fw_is_within(gain_db, -DBL_MAX, FW_MAX_VOLUME_DB)) {
        return false;
    }
    *gain = fw_db_to_gain(gain_db);
    return true;
}

bool fw_engine_set_volume(FwEngine *engine, double volume_db)
{
    if (!set_gain(&engine->controls.volume, volume_db)) {
        return false;
    }
    engine->controls.volume_db = fmax(volume_db, FW_SILENCE_DB);
    return true;
}

void fw_engine_set_mute(FwEngine *engine, bool mute)
{
    engine->controls.mute = mute;
}

void fw_engine_set_bypass(FwEngine *engine, bool bypass)
{
    engine->controls.bypass = bypass;
}

bool fw_engine_set_channel_gain(FwEngine *engine, size_t channel, double gain_db)
{
    return channel < engine->output_count &&
           set_gain(&engine->controls.trims[channel].gain, gain_db);
}

bool fw_engine_set_channel_delay(FwEngine *engine, size_t channel, double delay_ms)
{
    if (channel >= engine->output_count || !fw_is_within(delay_ms, 0, FW_MAX_TRIM_DELAY_MS)) {
        return false;
    }
    engine->controls.trims[channel].delay_frames =
        fw_seconds_to_frames(delay_ms / 1000, engine->rate_hz);
    return true;
}

bool fw_engine_set_channel_polarity(FwEngine *engine, size_t channel, bool inverted)
{
    if (channel >= engine->output_count) {
        return false;
    }
    engine->controls.trims[channel].inverted = inverted;
    return true;
}

bool fw_engine_set_channel_mute(FwEngine *engine, size_t channel, bool mute)
{
    if (channel >= engine->output_count) {
        return false;
    }
    engine->controls.trims[channel].mute = mute;
    return true;
}

bool fw_engine_set_limits(FwEngine *engine, size_t channel, const FwOutputLimits *limits)
{
    if (channel >= engine->output_count || !fw_output_limits_are_valid(limits)) {
        return false;
    }
    fw_output_stage_set_limits(engine->output_stage, channel, limits);
    return true;
}

bool fw_engine_set_loudness(FwEngine *engine, const FwLoudnessSettings *settings)
{
    if (!fw_settings_check(fw_loudness_settings, settings, NULL)) {
        return false;
    }
    store_loudness(&engine->controls, settings);
    return true;
}

void fw_engine_set_period(FwEngine *engine, size_t period_frames)
{
    engine->controls.period_frames = period_frames;
}

void fw_engine_set_freewheel(FwEngine *engine, bool freewheel)
{
    atomic_store_explicit(&engine->controls.freewheel, freewheel, memory_order_relaxed);
}

bool fw_engine_set_priority(FwEngine *engine, int audio_priority, FwError *error)
{
    return fw_thread_pool_set_priority(engine->workers, audio_priority, error);
}

void fw_engine_reset(FwEngine *engine)
{
    engine->controls.reset_wanted = true;
}

FwOutputPath fw_engine_output_path(const FwEngine *engine, size_t channel)
{
    FwOutputPath path = fw_atomic_controls_path(&engine->controls, channel);
    path.delay_frames += fw_output_stage_latency_frames(engine->output_stage);
    return path;
}

size_t fw_engine_latency_frames(const FwEngine *engine)
{
    return engine->profile_latency_frames + fw_output_stage_latency_frames(engine->output_stage);
}

void fw_engine_read_meters(FwEngine *engine, FwMeters *meters)
{
    fw_output_stage_read_meters(engine->output_stage, meters);
    for (size_t n = 0; n < engine->output_count; n++) {
        meters->channels[n].level_gain_db = engine->levels_followed[n] && !engine->controls.bypass
                                                ? engine->links[n].level_gain_db
                                                : 0;
    }
}

FwEngineCounts fw_engine_counts(const FwEngine *engine)
{
    return (FwEngineCounts){.late_jobs = fw_thread_pool_late_count(engine->workers),
                            .scrubbed_samples = engine->scrubbed_samples,
                            .limited_frames = fw_output_stage_limited_frames(engine->output_stage)};
}
