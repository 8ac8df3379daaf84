#include "measure/kinds/volterra_kernels.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <stdlib.h>

FwVolterraKernels fw_volterra_kernels_new(double rate_hz, size_t length, size_t spread)
{
    return (FwVolterraKernels){
        .rate_hz = rate_hz,
        .length = length,
        .spread = spread,
        .taps = FW_NEW(float, (1 + spread) * length),
        .high_hz = rate_hz / 2,
    };
}

void fw_volterra_kernels_free(FwVolterraKernels *kernels)
{
    free(kernels->taps);
    *kernels = (FwVolterraKernels){0};
}

/* The response of a delay of one tap. */
static double complex one_tap(const FwVolterraKernels *kernels, double hz)
{
    return cexp(-I * FW_TWO_PI * hz / kernels->rate_hz);
}

static double complex transform(const FwVolterraKernels *kernels, const float *taps, double hz)
{
    const double complex delay = one_tap(kernels, hz);
    const size_t early = kernels->length / 8;
    double complex sum = 0;
    for (size_t k = kernels->length; k-- > 0;) {
        sum = sum * delay + taps[(k + kernels->length - early) % kernels->length];
    }
    return sum * one_tap(kernels, -hz * (double)early);
}

double complex fw_volterra_linear(const FwVolterraKernels *kernels, double hz)
{
    return transform(kernels, kernels->taps, hz);
}

void fw_volterra_diagonals(const FwVolterraKernels *kernels, double sum_hz,
                           double complex *diagonals)
{
    for (size_t lag = 0; lag < kernels->spread; lag++) {
        diagonals[lag] = transform(kernels, fw_volterra_diagonal(kernels, lag), sum_hz);
    }
}

double complex fw_volterra_pair(const FwVolterraKernels *kernels, const double complex *diagonals,
                                double first_hz, double second_hz)
{
    const double complex first_delay = one_tap(kernels, first_hz);
    const double complex second_delay = one_tap(kernels, second_hz);
    double complex first = 0;
    double complex second = 0;
    for (size_t lag = kernels->spread; lag-- > 0;) {
        first = first * first_delay + diagonals[lag];
        second = second * second_delay + diagonals[lag];
    }
    return (first + second) / 2;
}
