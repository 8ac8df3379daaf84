#include "ctl/audio/mixer.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

struct FwMixer {
    size_t channels;
    FwEngine *engine;
    FwControls controls;
    FwLoudnessSettings loudness;
    FwOutputLimits limits[FW_MAX_CHANNELS];
    double cap_db; /**< Infinite unless the configuration sets one. */
    double peak_gain_db;
    bool measuring;
    bool faded_out;
};

FwMixer *fw_mixer_new(size_t channels)
{
    FwMixer *mixer = FW_NEW(FwMixer, 1);
    mixer->channels = channels;
    return mixer;
}

void fw_mixer_free(FwMixer *mixer)
{
    free(mixer);
}

static void apply(const FwMixer *mixer)
{
    const FwControls *controls = &mixer->controls;
    FwEngine *engine = mixer->engine;
    if (!engine) {
        return;
    }
    const double room_db = mixer->cap_db - controls->volume_db;
    double highest_trim_db = 0;
    for (size_t channel = 0; channel < mixer->channels; channel++) {
        const FwTrim *trim = &controls->trims[channel];
        highest_trim_db = fmax(highest_trim_db, trim->gain_db);
        fw_engine_set_limits(engine, channel, &mixer->limits[channel]);
        fw_engine_set_channel_gain(engine, channel, fmin(trim->gain_db, room_db));
        fw_engine_set_channel_delay(engine, channel, trim->delay_ms);
        fw_engine_set_channel_polarity(engine, channel, trim->inverted);
        fw_engine_set_channel_mute(engine, channel, trim->mute);
    }
    fw_engine_set_volume(engine, controls->volume_db);
    fw_engine_set_mute(engine, controls->mute || controls->volume_db <= FW_LEAST_VOLUME_DB ||
                                   mixer->faded_out);

    FwLoudnessSettings loudness = mixer->loudness;
    loudness.enabled &= !mixer->measuring;
    const double headroom_db = -controls->volume_db - fmax(mixer->peak_gain_db, 0);
    loudness.max_boost_db =
        fw_clamp(fmin(room_db, headroom_db) - highest_trim_db, 0, loudness.max_boost_db);
    fw_engine_set_loudness(engine, &loudness);
    fw_engine_set_bypass(engine, controls->bypass && !mixer->measuring);
}

void fw_mixer_set(FwMixer *mixer, const FwConfig *config, const FwValues *values)
{
    mixer->controls = values->controls;
    mixer->loudness = values->loudness;
    memcpy(mixer->limits, config->limits, sizeof mixer->limits);
    mixer->peak_gain_db = values->status.peak_gain_db;
    mixer->cap_db = config->volume_capped ? config->max_volume_db : INFINITY;
    apply(mixer);
}

void fw_mixer_set_engine(FwMixer *mixer, FwEngine *engine)
{
    mixer->engine = engine;
    apply(mixer);
}

void fw_mixer_set_measuring(FwMixer *mixer, bool measuring)
{
    mixer->measuring = measuring;
    apply(mixer);
}

void fw_mixer_fade_out(FwMixer *mixer)
{
    mixer->faded_out = true;
    apply(mixer);
}
