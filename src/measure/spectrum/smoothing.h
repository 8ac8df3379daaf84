/*
 * Power spectra: making them, and fractional-octave smoothing.
 *
 * A spectrum is the fw_fft_bins(size) powers of a transform of `size` points. Smoothing over
 * `octaves` takes a cos^2 window in log frequency that is that wide at half its height, with
 * weights that sum to one, so that a flat spectrum stays flat.
 */
#pragma once

#include "base/curve.h"
#include "base/fft.h"

typedef struct FwSpectrum {
    double rate_hz;
    size_t size;
    double *power;
} FwSpectrum;

/** Of `frames` samples, padded or cut to `size`. */
FwSpectrum fw_spectrum_of(FwScratch *scratch, const float *samples, size_t frames, size_t size,
                          double rate_hz);

/** The powers of `bins`. Of a very long transform they are averaged down to a smaller size. */
FwSpectrum fw_coarse_power(FwScratch *scratch, const double complex *bins, size_t size,
                           double rate_hz);

/** The bin of `spectrum` that is nearest to bin `k` of a transform of `size` points. */
static inline size_t fw_nearest_bin(const FwSpectrum *spectrum, size_t k, size_t size)
{
    return (size_t)((double)k * ((double)spectrum->size / (double)size) + 0.5);
}

/** Through a Hann window, and scaled so that white noise reads its variance in every bin. */
FwSpectrum fw_density_of(FwScratch *scratch, const float *samples, size_t frames, double rate_hz);

/** The smoothed power at one frequency. Where bins are wider than the window, it interpolates. */
double fw_smooth_at(const FwSpectrum *spectrum, double hz, double octaves);

/** Sets each value of `curve` to the smoothed level in dB at its frequency. */
void fw_smooth_onto(const FwSpectrum *spectrum, double octaves, FwCurve *curve);

/** Smooths every bin, in time linear in the size. */
FwSpectrum fw_smooth(FwScratch *scratch, const FwSpectrum *spectrum, double octaves);

/** Smooths values that lie `step_octaves` apart, through the same window. */
double *fw_smooth_log_spaced(FwScratch *scratch, const double *values, size_t count,
                             double step_octaves, double octaves);

/** An impulse response's smoothed level in dB, from `low_hz` up to `high_hz` or half the rate. */
FwCurve fw_smoothed_response(const float *taps, size_t frames, double rate_hz, double low_hz,
                             double high_hz, double points_per_octave, double octaves);

/** The value at `frame` of a window that rises and falls as half a Hann window, and is 1 between.
 */
double fw_window(size_t frame, size_t frames, size_t rise_frames, size_t fall_frames);

/** Applies that window. */
void fw_fade(float *samples, size_t frames, size_t rise_frames, size_t fall_frames);
