#include "ctl/audio/mixer.h"

#include "base/clock.h"
#include "base/memory.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const double glide_s = 0.03; /**< Longer than the engine takes to reach a new volume. */
static const double rounding_db = 1e-4;
static const double settling_poll_s = 0.02;
static const useconds_t glide_poll_us = 2000;

/** Audio that has stood still for this long starts again from silence. */
static const double standstill_s = 2;

struct FwMixer {
    FwLoop *loop;
    size_t channels;

    pthread_mutex_t lock; /**< Guards what follows. It is never held for long. */
    FwEngine *engine;
    const FwCallback *callback;
    double rate_hz;
    FwControls controls;
    FwLoudnessSettings loudness;
    FwOutputLimits limits[FW_MAX_CHANNELS];
    double cap_db;
    double volume_db; /**< As the engine has it. */
    bool measuring;
    bool faded_out;

    /* Gains of profiles, or 0 for those that have none. */
    double heard_db; /**< The most of any that may be heard. */
    double latest_db;
    double coming_db;
    bool changing;
};

FwMixer *fw_mixer_new(FwLoop *loop, size_t channels)
{
    FwMixer *mixer = FW_NEW(FwMixer, 1);
    *mixer = (FwMixer){
        .loop = loop, .channels = channels, .lock = PTHREAD_MUTEX_INITIALIZER, .cap_db = INFINITY};
    return mixer;
}

void fw_mixer_free(FwMixer *mixer)
{
    free(mixer);
}

static double highest_trim_db(const FwMixer *mixer)
{
    double highest_db = 0;
    for (size_t channel = 0; channel < mixer->channels; channel++) {
        highest_db = fmax(highest_db, mixer->controls.trims[channel].gain_db);
    }
    return highest_db;
}

static void set_trims(const FwMixer *mixer, double room_db)
{
    FwEngine *engine = mixer->engine;
    for (size_t channel = 0; channel < mixer->channels; channel++) {
        const FwTrim *trim = &mixer->controls.trims[channel];
        fw_engine_set_limits(engine, channel, &mixer->limits[channel]);
        fw_engine_set_channel_gain(engine, channel, fmin(trim->gain_db, room_db));
        fw_engine_set_channel_delay(engine, channel, trim->delay_ms);
        fw_engine_set_channel_polarity(engine, channel, trim->inverted);
        fw_engine_set_channel_mute(engine, channel, trim->mute);
    }
}

static void apply(FwMixer *mixer)
{
    const FwControls *controls = &mixer->controls;
    FwEngine *engine = mixer->engine;
    if (!engine) {
        return;
    }
    const double top_db = mixer->cap_db - mixer->heard_db;
    const double volume_db = fmin(controls->volume_db, top_db);
    const double room_db = top_db - volume_db;
    const bool silent = controls->mute || volume_db <= FW_LEAST_VOLUME_DB || mixer->faded_out;

    /* The audio thread may come between any two of these, so what falls goes first. */
    if (silent) {
        fw_engine_set_mute(engine, true);
    }
    if (volume_db < mixer->volume_db) {
        fw_engine_set_volume(engine, fmax(volume_db, FW_LEAST_VOLUME_DB));
    }
    set_trims(mixer, room_db);
    fw_engine_set_volume(engine, fmax(volume_db, FW_LEAST_VOLUME_DB));
    fw_engine_set_mute(engine, silent);
    mixer->volume_db = volume_db;

    FwLoudnessSettings loudness = mixer->loudness;
    loudness.enabled &= !mixer->measuring;
    const double headroom_db = -volume_db - mixer->heard_db;
    loudness.max_boost_db =
        fw_clamp(fmin(room_db, headroom_db) - highest_trim_db(mixer), 0, loudness.max_boost_db);
    fw_engine_set_loudness(engine, &loudness);
    fw_engine_set_bypass(engine, controls->bypass && !mixer->measuring);
}

/** A take relies on the gain that it was told, so none is given back while one runs. */
static void give_gain_back(void *context)
{
    FwMixer *mixer = context;
    pthread_mutex_lock(&mixer->lock);
    const bool owed = mixer->heard_db > mixer->latest_db;
    const bool settled = !mixer->changing && !mixer->measuring &&
                         (!mixer->engine || fw_engine_is_settled(mixer->engine));
    if (owed && settled) {
        mixer->heard_db = mixer->latest_db;
        apply(mixer);
    }
    pthread_mutex_unlock(&mixer->lock);
    if (owed && !settled) {
        fw_loop_after(mixer->loop, settling_poll_s, give_gain_back, mixer);
    }
}

void fw_mixer_set(FwMixer *mixer, const FwConfig *config, const FwValues *values)
{
    pthread_mutex_lock(&mixer->lock);
    mixer->controls = values->controls;
    mixer->loudness = values->loudness;
    memcpy(mixer->limits, config->limits, sizeof mixer->limits);
    mixer->cap_db = fw_config_cap_db(config);
    apply(mixer);
    pthread_mutex_unlock(&mixer->lock);
    give_gain_back(mixer);
}

void fw_mixer_set_engine(FwMixer *mixer, FwEngine *engine, const FwCallback *callback,
                         double rate_hz)
{
    pthread_mutex_lock(&mixer->lock);
    mixer->engine = engine;
    mixer->callback = callback;
    mixer->rate_hz = rate_hz;
    apply(mixer);
    pthread_mutex_unlock(&mixer->lock);
}

void fw_mixer_set_measuring(FwMixer *mixer, bool measuring)
{
    pthread_mutex_lock(&mixer->lock);
    mixer->measuring = measuring;
    apply(mixer);
    pthread_mutex_unlock(&mixer->lock);
}

void fw_mixer_fade_out(FwMixer *mixer)
{
    pthread_mutex_lock(&mixer->lock);
    mixer->faded_out = true;
    apply(mixer);
    pthread_mutex_unlock(&mixer->lock);
}

/** Infinite while nothing plays. */
static double played_s(FwMixer *mixer)
{
    pthread_mutex_lock(&mixer->lock);
    const double seconds = mixer->callback
                               ? (double)fw_callback_counts(mixer->callback).frames / mixer->rate_hz
                               : INFINITY;
    pthread_mutex_unlock(&mixer->lock);
    return seconds;
}

static void await_more_sound(FwMixer *mixer, double seconds, double deadline_s)
{
    const double end_s = played_s(mixer) + seconds;
    while (isfinite(end_s) && played_s(mixer) <= end_s && fw_clock_seconds() < deadline_s) {
        usleep(glide_poll_us);
    }
}

void fw_mixer_begin_change(FwMixer *mixer, double peak_gain_db)
{
    pthread_mutex_lock(&mixer->lock);
    mixer->changing = true;
    mixer->coming_db = peak_gain_db > rounding_db ? peak_gain_db : 0;
    const bool falls = mixer->coming_db > mixer->heard_db && isfinite(mixer->cap_db);
    mixer->heard_db = fmax(mixer->heard_db, mixer->coming_db);
    apply(mixer);
    pthread_mutex_unlock(&mixer->lock);

    if (falls) {
        const double deadline_s = fw_clock_seconds() + standstill_s;
        await_more_sound(mixer, 0, deadline_s); /* The block at hand has the old volume. */
        await_more_sound(mixer, glide_s, deadline_s);
    }
}

void fw_mixer_end_change(FwMixer *mixer, bool changed)
{
    pthread_mutex_lock(&mixer->lock);
    mixer->changing = false;
    mixer->latest_db = changed ? mixer->coming_db : mixer->latest_db;
    pthread_mutex_unlock(&mixer->lock);
}
