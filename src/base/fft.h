/* Double-precision transforms of real signals, for offline work. Safe from any thread. */
#pragma once

#include "base/memory.h"

#include <complex.h>

/** How many bins a real transform of `size` points has, from 0 Hz to half the rate. */
static inline size_t fw_fft_bins(size_t size)
{
    return size / 2 + 1;
}

/** The spectrum of `frames` samples, padded with zeros or cut to `size`. */
double complex *fw_fft(FwScratch *scratch, const double *samples, size_t frames, size_t size);
double complex *fw_fft_float(FwScratch *scratch, const float *samples, size_t frames, size_t size);

/** The `size` samples that have this spectrum: the exact inverse of fw_fft(). */
double *fw_fft_inverse(FwScratch *scratch, const double complex *spectrum, size_t size);

/** A quick size of at least that: a power of two or, for large ones, a small multiple of one. */
size_t fw_fft_size(size_t at_least);

/* For signals so long that a copy matters: `size` zeros, with room to be transformed in place. */
double *fw_fft_buffer(FwScratch *scratch, size_t size);
double complex *fw_fft_in_place(double *buffer, size_t size);
double *fw_fft_inverse_in_place(double complex *spectrum, size_t size);

/** The spectrum with the magnitudes `gain` and the least phase, by folding the real cepstrum. */
double complex *fw_minimum_phase(FwScratch *scratch, const double *gain, size_t size);

static inline double fw_power(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}
