/* From the volume, the switches and the trims to the engine's gains, within the caps. */
#pragma once

#include "ctl/audio/callback.h"
#include "ctl/config.h"
#include "ctl/loop.h"

typedef struct FwMixer FwMixer;

FwMixer *fw_mixer_new(FwLoop *loop, size_t channels);
void fw_mixer_free(FwMixer *mixer);

/* The loop's. Each takes effect at once. */

/** Copies what it needs of both. */
void fw_mixer_set(FwMixer *mixer, const FwConfig *config, const FwValues *values);

/** The engine, and the callback that runs it at this rate; or NULL and NULL. */
void fw_mixer_set_engine(FwMixer *mixer, FwEngine *engine, const FwCallback *callback,
                         double rate_hz);

/** A measurement is of the profile, so neither bypass nor loudness compensation may colour it. */
void fw_mixer_set_measuring(FwMixer *mixer, bool measuring);

/** For good. */
void fw_mixer_fade_out(FwMixer *mixer);

/*
 * A task calls these around each change of profile. A profile's gain counts against the cap, so the
 * volume goes down before a louder one is heard, and the first of them waits for that. It comes
 * back up after the next fw_mixer_set(), once a quieter one is all that is heard.
 */
void fw_mixer_begin_change(FwMixer *mixer, double peak_gain_db);
void fw_mixer_end_change(FwMixer *mixer, bool changed);
