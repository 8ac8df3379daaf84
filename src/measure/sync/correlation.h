/* Finding a known signal in a recording, whichever bands the loudspeaker plays. */
#pragma once

#include "measure/spectrum/smoothing.h"

/** A stretch of samples that belong to someone else. */
typedef struct FwStretch {
    const float *samples;
    size_t frames;
} FwStretch;

/** How far a recording's bands stand above its noise. */
typedef struct FwNoiseFloor {
    FwSpectrum noise; /**< The density in its quietest fifth of a second. */
    FwSpectrum trust; /**< Near 1 in bands that hold more than noise, and near 0 elsewhere. */
    double range_db;  /**< From that stretch to the loudest. */
} FwNoiseFloor;

FwNoiseFloor fw_noise_floor(FwScratch *scratch, FwStretch recording, double rate_hz);

/**
 * The envelope of the correlation, over trusted bands. Value n is for the reference starting
 * `n - early_frames` into the recording, and there are `recording.frames + early_frames` values.
 */
double *fw_correlate(FwScratch *scratch, const FwNoiseFloor *noise_floor, FwStretch recording,
                     FwStretch reference, size_t early_frames);

typedef struct FwLag {
    double frames;
    double deviation_frames; /**< The standard error. Infinite if the signals share nothing. */
} FwLag;

/** Where `first` recurs in the longer `second`, to a small fraction of a frame. */
FwLag fw_find_lag(const FwSpectrum *noise, FwStretch first, FwStretch second);
