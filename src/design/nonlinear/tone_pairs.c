#include "design/nonlinear/tone_pairs.h"

#include "base/fft.h"
#include "base/numbers.h"

#include <stdlib.h>

/* A fit is worst at the edge of what counts, so that edge lies a little outside the band. */
#define BAND_MARGIN 1.1
#define OUTSIDE_WEIGHT 0.15 /* For each tone beyond it. */
#define UNMEASURED_WEIGHT 0.1

enum {
    MOST_BINS = 96,        /* Longer kernels are read at every second bin, or third. */
    UNMEASURED_STEPS = 32, /* Up to twice the highest frequency that was measured. */
    MOST_PAIRS =
        (MOST_BINS + 1) * (MOST_BINS + 1) + (UNMEASURED_STEPS + 1) * (UNMEASURED_STEPS + 1),
};

static double band_weight(FwRange band_hz, double hz)
{
    const bool inside =
        fabs(hz) * BAND_MARGIN > band_hz.low && fabs(hz) < band_hz.high * BAND_MARGIN;
    return inside ? 1 : OUTSIDE_WEIGHT;
}

/* Every pair of measured bins whose sum was measured too. A sum in a room's null counts little. */
static void add_measured(FwTonePairs *pairs, const FwVolterraKernels *kernels,
                         const FwCrossoverChange *change, FwRange band_hz)
{
    FW_SCRATCH(scratch);
    const double finest_hz = kernels->rate_hz / (double)kernels->length;
    const double bin_hz = finest_hz * ceil(kernels->high_hz / finest_hz / MOST_BINS);
    const int first = (int)lround(kernels->low_hz / bin_hz);
    const int last = (int)lround(kernels->high_hz / bin_hz);
    /* By bin, from -last to last. */
    double complex *filter = FW_TAKE(&scratch, double complex, 2 * (size_t)last + 1) + last;
    double mean_power = 0;
    for (int bin = first; bin <= last; bin++) {
        filter[bin] = fw_crossover_change_at(change, bin * bin_hz);
        filter[-bin] = conj(filter[bin]);
        mean_power +=
            fw_power(filter[bin] * fw_volterra_linear(kernels, bin * bin_hz)) / (last - first + 1);
    }
    double complex *diagonals = FW_TAKE(&scratch, double complex, kernels->spread);
    for (int sum = first; sum <= last; sum++) {
        const double complex linear = filter[sum] * fw_volterra_linear(kernels, sum * bin_hz);
        const double trust = sqrt(fw_power(linear) / (fw_power(linear) + mean_power));
        fw_volterra_diagonals(kernels, sum * bin_hz, diagonals);
        for (int bin = (sum + 1) / 2; linear != 0 && bin <= last; bin++) {
            const double first_hz = bin * bin_hz;
            const double second_hz = (sum - bin) * bin_hz;
            if (abs(sum - bin) >= first) {
                pairs->items[pairs->count++] = (FwTonePair){
                    .first_hz = first_hz,
                    .second_hz = second_hz,
                    .wanted = filter[bin] * filter[sum - bin] *
                              fw_volterra_pair(kernels, diagonals, first_hz, second_hz) / linear,
                    .weight =
                        trust * band_weight(band_hz, first_hz) * band_weight(band_hz, second_hz),
                };
            }
        }
    }
}

static void add_unmeasured(FwTonePairs *pairs, double highest_hz)
{
    const double step_hz = 2 * highest_hz / UNMEASURED_STEPS;
    for (int first = 0; first <= UNMEASURED_STEPS; first++) {
        for (int second = -first; second <= first; second++) {
            if (fmax(first, first + second) * step_hz > highest_hz) {
                pairs->items[pairs->count++] =
                    (FwTonePair){first * step_hz, second * step_hz, .weight = UNMEASURED_WEIGHT};
            }
        }
    }
}

FwTonePairs fw_tone_pairs(FwScratch *scratch, const FwVolterraKernels *kernels,
                          const FwCrossoverChange *change, FwRange band_hz)
{
    FwTonePairs pairs = {.items = FW_TAKE(scratch, FwTonePair, MOST_PAIRS)};
    add_measured(&pairs, kernels, change, band_hz);
    add_unmeasured(&pairs, kernels->high_hz);
    return pairs;
}
