/* Signal-to-noise ratios by band, and the arrival of the sound, which needs them. */
#pragma once

#include "base/fft.h"
#include "measure/spectrum/smoothing.h"

/** Zeros at the third-octave centres, from 12.4 Hz to below half the rate. */
FwCurve fw_bands_new(double rate_hz);

/** The ratio in dB, given the power of the noise and that of both together. At least -20. */
double fw_snr_db(double measured_power, double noise_power);

/** A response's spectrum, with bins fine enough for the lowest band. */
FwSpectrum fw_band_spectrum(FwScratch *scratch, const float *taps, size_t frames, double rate_hz);

/** By band, for a response whose spectrum holds the levels `noise` of noise. */
FwCurve fw_snr_of_response(const float *taps, size_t frames, double rate_hz, const FwCurve *noise);

/** The same, taking the late part of the response as its noise. Empty if it has no late part. */
FwCurve fw_snr_from_tail(const float *taps, size_t frames, double rate_hz);

/** The magnitude of the analytic signal that has this one-sided spectrum. It takes its place. */
double *fw_envelope(double complex *spectrum, size_t size);

/**
 * The top of the first lobe that comes within 10 dB of the highest, to a fraction of a frame. The
 * highest itself may be a reflection, and flips between near equals.
 */
double fw_first_peak(const double *envelope, size_t frames, double rate_hz);

/** Where the direct sound is in a response, judged by the bands that stand above the noise. */
double fw_arrival_frames(const float *taps, size_t frames, double rate_hz, const FwCurve *snr);
