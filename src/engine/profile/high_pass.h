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

/**
 * Where a flank ends, if correction goes on rising after it: the first of `db`, from `first` on,
 * that the next octave tops by under a quarter of the steepest octave so far. At most `count - 1`.
 */
size_t fw_high_pass_knee(const double *db, size_t count, size_t first, size_t points_per_octave);

/** Where a high-pass is 24 dB down. */
double fw_high_pass_skirt_hz(FwSlope slope);
