/* The first- and second-order Volterra kernels of a system. */
#pragma once

#include <complex.h>
#include <stddef.h>

/**
 * y[n] = sum of linear[k] x[n - k] + sum of diagonal_d[k] x[n - k] x[n - k - d], d < `spread`.
 *
 * A room lengthens the diagonals but adds none, so there are far fewer of them than `length`. Taps
 * are circular: the last eighth stand for negative times. A zeroed value is empty, and may be
 * freed.
 */
typedef struct FwVolterraKernels {
    double rate_hz; /**< The kernels' own, usually far below that of the recording. */
    size_t length;
    size_t spread;
    float *taps;   /**< 1 + `spread` rows of `length`: the linear kernel, then each diagonal. */
    double low_hz; /**< The band that was excited, and is known. */
    double high_hz;
    double peak_db; /**< The peak level of the stimulus at the output. */
} FwVolterraKernels;

FwVolterraKernels fw_volterra_kernels_new(double rate_hz, size_t length, size_t spread);
void fw_volterra_kernels_free(FwVolterraKernels *kernels);

static inline float *fw_volterra_diagonal(const FwVolterraKernels *kernels, size_t lag)
{
    return kernels->taps + (1 + lag) * kernels->length;
}

/** H1(f). Exact at multiples of rate / length. */
double complex fw_volterra_linear(const FwVolterraKernels *kernels, double hz);

/**
 * The symmetric H2(f1, f2) in two steps, for many pairs with one sum. Either frequency may be
 * negative. A tone A has a harmonic A^2 |H2(f, f)| / 2. `diagonals` has `spread` entries.
 */
void fw_volterra_diagonals(const FwVolterraKernels *kernels, double sum_hz,
                           double complex *diagonals);
double complex fw_volterra_pair(const FwVolterraKernels *kernels, const double complex *diagonals,
                                double first_hz, double second_hz);
