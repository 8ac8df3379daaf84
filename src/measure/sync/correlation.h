/* Finding a known signal in a recording, whichever bands the loudspeaker plays. */
#pragma once

#include "measure/spectrum/smoothing.h"

/** A stretch of samples that belong to someone else. */
typedef struct FwStretch {
    const float *samples;
    size_t frames;
} FwStretch;

/** A fifth of a second. Digital silence is padding, says nothing of the noise, and is passed over.
 */
FwStretch fw_quietest_stretch(FwStretch recording, double rate_hz);

/** How far a recording's bands stand above its noise. */
typedef struct FwNoiseFloor {
    FwSpectrum noise; /**< The density in its quietest fifth of a second. */
    FwSpectrum trust; /**< Near 1 in bands that hold more than noise, and near 0 elsewhere. */
    double range_db;  /**< From that stretch to the loudest. */
    double ceiling;   /**< Samples beyond it are of some bang, and count as if they were not. */
} FwNoiseFloor;

/** With no ceiling. */
FwNoiseFloor fw_noise_floor(FwScratch *scratch, FwStretch recording, double rate_hz);

/** The peak that a recording keeps reaching for a third of a second, as a pop does not. */
double fw_sustained_peak(FwStretch recording, double rate_hz);

/** How far the highest value of an envelope stands above the usual one. */
double fw_prominence(const double *envelope, size_t frames);

/**
 * The envelope of the correlation, over trusted bands. Value n is for the reference starting
 * `n - early_frames` into the recording, and there are `recording.frames + early_frames` values.
 * A long reference that lies mostly beyond the end shows as one that starts too early.
 */
double *fw_correlate(FwScratch *scratch, const FwNoiseFloor *noise_floor, FwStretch recording,
                     FwStretch reference, size_t early_frames);

typedef struct FwLag {
    double frames;
    double deviation_frames; /**< The standard error. Infinite if the signals share nothing. */
} FwLag;

/** Where `first` recurs in the longer `second`, to a small fraction of a frame. */
FwLag fw_find_lag(const FwSpectrum *noise, FwStretch first, FwStretch second);
