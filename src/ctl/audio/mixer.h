/* From the volume, the switches and the trims to the engine's gains, within the caps. */
#pragma once

#include "ctl/config.h"

typedef struct FwMixer FwMixer;

FwMixer *fw_mixer_new(size_t channels);
void fw_mixer_free(FwMixer *mixer);

/* Each of these takes effect at once. */

/** Copies what it needs of both. */
void fw_mixer_set(FwMixer *mixer, const FwConfig *config, const FwValues *values);

/** It may be NULL. */
void fw_mixer_set_engine(FwMixer *mixer, FwEngine *engine);

/** A measurement is of the profile, so neither bypass nor loudness compensation may colour it. */
void fw_mixer_set_measuring(FwMixer *mixer, bool measuring);

/** For good. */
void fw_mixer_fade_out(FwMixer *mixer);
