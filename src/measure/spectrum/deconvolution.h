/* Dividing a recording by what was played, and the way back. */
#pragma once

#include "measure/technique.h"

typedef struct FwDeconvolution {
    /** Circular: negative times, where a sweep's harmonics fall, are at the end. */
    const double *taps;
    size_t size;
} FwDeconvolution;

/**
 * Fills in the row's response and its noise ratio, from the first `played_frames` of the row and
 * `heard`, which is the mean of `averaged` recordings of them and of the pause that follows.
 */
FwDeconvolution fw_deconvolve(FwScratch *scratch, const FwTake *take, FwTakeRow *row,
                              size_t played_frames, const float *heard, size_t averaged);

/**
 * What to add to the excitation's power before dividing by it: a floor that is negligible in the
 * band, and keeps the noise outside it from being raised.
 */
const double *fw_regularisation(FwScratch *scratch, const FwSpectrum *excitation, FwRange band_hz);

/** The first `frames` of the convolution of `played` and a response. */
float *fw_convolve(FwScratch *scratch, const float *played, size_t played_frames,
                   const float *response, size_t response_frames, size_t frames);

/** Keeps the first taps as the row's response, with both ends faded. */
void fw_keep_response(const FwTake *take, FwTakeRow *row, const double *taps);

/**
 * Sets the row's noise ratio, given the density of the noise and the power gain through which it
 * reached the response: `gain` times `shape`, which may be NULL. Hum can hide from an estimate made
 * during the stimulus, so the noise before it counts wherever that is higher.
 */
void fw_rate_response(const FwTake *take, FwTakeRow *row, const FwSpectrum *noise,
                      const FwSpectrum *shape, double gain);
