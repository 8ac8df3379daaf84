/* What a microphone picks up in a home: mains hum, the rumble of traffic, and someone talking. */
#pragma once

#include "base/random.h"
#include "engine/profile/biquad.h"
#include "sim/settings.h"

/** Filters in series, and the gain that gives their sound an RMS of 1. */
typedef struct FwColouring {
    FwBiquad filters[2];
    FwBiquadState states[2];
    double gain;
} FwColouring;

typedef struct FwHouseholdNoise {
    double rate_hz;
    double mains_turns;
    FwRandom random;
    FwColouring rumble;
    FwColouring mouth;
    double voice_s; /**< Since the last phrase ended. */
    double glottis_turns;
} FwHouseholdNoise;

FwHouseholdNoise fw_household_noise(double rate_hz);

/** Realtime. Adds to the samples. */
void fw_household_noise_add(FwHouseholdNoise *noise, const FwMicrophoneSettings *settings,
                            float *samples, size_t frames);
