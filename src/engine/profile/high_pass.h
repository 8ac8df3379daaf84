/* Which high-pass an output's crossover amounts to, whatever it is made of. */
#pragma once

#include "engine/profile/crossover.h"

typedef enum FwEntry {
    FW_ENTRY_INPUTS, /**< Music, by the route that filters it least. */
    FW_ENTRY_OUTPUT, /**< A stimulus, which passes only the output's own stages. */
} FwEntry;

/**
 * The Linkwitz-Riley or Butterworth slope that is nearest to what the crossover stages do to sound
 * that enters there. It is FW_SLOPE_NONE unless they take 18 dB off everything up to 20 Hz.
 */
FwSlope fw_high_pass_of(const FwProfile *profile, size_t output, FwEntry entry);

/** Where a high-pass is 24 dB down. */
double fw_high_pass_skirt_hz(FwSlope slope);
