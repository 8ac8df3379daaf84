/* Loudness compensation: keeps the tonal balance of a reference volume at lower volumes. */
#pragma once

#include "base/setting.h"

typedef struct FwLoudnessSettings {
    bool enabled;
    double reference_db;   /**< The volume at and above which nothing is changed. */
    double reference_phon; /**< How loud music is at that volume. */
    double max_boost_db;
} FwLoudnessSettings;

extern const FwSetting fw_loudness_settings[];
extern const FwLoudnessSettings fw_loudness_defaults;

typedef struct FwLoudness FwLoudness;

FwLoudness *fw_loudness_new(double rate_hz, size_t channels, FwError *error);
void fw_loudness_free(FwLoudness *loudness);

/** Realtime. Forgets the sound so far. */
void fw_loudness_reset(FwLoudness *loudness);

/**
 * Realtime, in place, with no delay. Glides to the curve for `volume_db`, whose boost is never more
 * than the volume takes off again. Once it has glided to flat it touches nothing.
 */
void fw_loudness_run(FwLoudness *loudness, const FwLoudnessSettings *settings, double volume_db,
                     float *const *channels, size_t frames);

/** Realtime. Whether the curve has arrived where these settings put it. */
bool fw_loudness_is_steady(const FwLoudness *loudness, const FwLoudnessSettings *settings,
                           double volume_db);
