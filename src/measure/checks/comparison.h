/* Holding what was heard to what should have been. */
#pragma once

#include "base/fft.h"
#include "measure/technique.h"

/** Two signals in one band, as mean powers per bin. */
typedef struct FwBandPair {
    double hz;
    double first;
    double second;
    double complex cross;
    double noise;
    double freedom; /**< Bandwidth times duration. */
} FwBandPair;

typedef struct FwBandPairs {
    FwBandPair bands[36];
    size_t count;
} FwBandPairs;

/** The spectrum of a stretch of a recording, with its ends faded against leakage. */
double complex *fw_stretch_spectrum(FwScratch *scratch, const float *samples, size_t frames,
                                    size_t size, double rate_hz);

/** In bands of a third of an octave or more, from two spectra of stretches `frames` long. */
FwBandPairs fw_compare_spectra(const FwSpectrum *noise, const double complex *first,
                               const double complex *second, size_t size, size_t frames,
                               double octaves);

FwBandPairs fw_compare_bands(const FwTake *take, const float *first, const float *second,
                             size_t frames, double octaves);

/**
 * The bands that can be judged: the first signal is well above the noise, and is strong enough not
 * to be outdone by the harmonics of other bands.
 */
FwBandPairs fw_clear_bands(const FwBandPairs *pairs);

/** Two recordings of one sound correlate better than this, however much a loudspeaker distorts. */
#define FW_SAME_SOUND_CORRELATION 0.5

/** Whether the waveforms differ in shape in the clear bands. The second is `expected_db` louder. */
FwMismatch fw_bands_mismatch(const FwBandPairs *pairs, double least_correlation,
                             double expected_db);

/**
 * How far the gain from the first to the second is above `expected_db`, in the clear bands, less
 * what noise may account for. 0 if no band is clear.
 */
double fw_bands_excess_db(const FwBandPairs *pairs, double expected_db);

/**
 * The first place where `heard` suddenly departs from `expected`, or NULL. Distortion and noise
 * make a departure too, but they do not come suddenly.
 */
const float *fw_find_click(const FwTake *take, const float *heard, const float *expected,
                           size_t frames);
