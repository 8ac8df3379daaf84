/* Signals for testing filters, and plain double-precision truth to hold the results against. */
#pragma once

#include "base/memory.h"
#include "engine/convolver/convolver.h"

#include <stdint.h>

float *uniform_noise(FwScratch *scratch, size_t frames, uint64_t seed);

/** A filter of noise that does not decay, so that every partition matters, with a gain near 1. */
FwFir noise_filter(FwScratch *scratch, size_t taps, uint64_t seed);

/** Tones at random below 1/240 of the rate, under one smooth bell, with an energy of 1. */
FwFir bass_filter(FwScratch *scratch, size_t taps, uint64_t seed);

/** Runs a convolver of one filter in calls of `period` frames. */
float *convolve_in_periods(FwScratch *scratch, FwConvolver *convolver, const float *input,
                           size_t frames, size_t period);

/** The error's power over the true output's, at every `stride`th frame. */
double convolution_error_db(FwFir filter, const float *input, const float *output, size_t frames,
                            size_t stride);

/** Makes the next of this processor's kernels the chosen ones. After the last, it gives false. */
bool force_kernels(size_t index);
