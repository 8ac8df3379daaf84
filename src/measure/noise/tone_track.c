#include "measure/noise/tone_track.h"

#include "base/numbers.h"

#include <stdbool.h>

enum {
    COHERENT_BLOCKS = 60, /**< The mains keeps its phase for about this long. */
    REWEIGHTINGS = 4,
};

/** A tone stands out of a block by this ratio of powers. */
static const double clear_ratio = 4;

/** By how much of itself the amplitude may change from block to block, steadiest first. */
static const double wanders[] = {0, 0.003, 0.01, 0.03, 0.1, 0.3};

double fw_tone_power(const FwToneReadings *readings)
{
    double power = 0;
    double variance = 0;
    double total = 0;
    for (size_t b = 0; b < readings->count; b++) {
        const double own = fw_power(readings->amplitude[b]);
        const double weight = 1 / fw_square(own + readings->variance[b]);
        power += weight * own;
        variance += weight * readings->variance[b];
        total += weight;
    }
    return power > clear_ratio * variance ? power / total : 0;
}

double fw_tone_likelihood(const FwToneReadings *readings, double power, double radians)
{
    const double complex step = cexp(-I * radians);
    const double size = sqrt(power);
    double likelihood = 0;
    for (size_t first = 0; first < readings->count; first += COHERENT_BLOCKS) {
        double complex turn = 1;
        double complex sum = 0;
        double total = 0;
        for (size_t b = first; b < fw_min_size(first + COHERENT_BLOCKS, readings->count); b++) {
            const double misfit = sqrt(fw_power(readings->amplitude[b])) - size;
            const double weight = 1 / (readings->variance[b] + fw_square(misfit) + 1e-3 * power);
            sum += weight * readings->amplitude[b] * turn;
            total += weight;
            turn *= step;
        }
        likelihood += fw_power(sum) / total;
    }
    return likelihood;
}

/** An estimate, as the inverse of its variance and its mean times that. */
typedef struct Belief {
    double weight;
    double complex moment;
} Belief;

static Belief joined(Belief a, Belief b)
{
    return (Belief){a.weight + b.weight, a.moment + b.moment};
}

static Belief a_block_on(Belief belief, double step_variance)
{
    const double kept = 1 / (1 + belief.weight * step_variance);
    return (Belief){kept * belief.weight, kept * belief.moment};
}

/*
 * Kalman's smoother for a random walk. A reading counts less the further it lies from `track`,
 * which leaves out a stimulus that dwells on the tone's own frequency.
 */
static void refine(const FwToneReadings *readings, double step_variance, double complex *track)
{
    FW_SCRATCH(scratch);
    Belief *own = FW_TAKE(&scratch, Belief, readings->count);
    Belief *up_to = FW_TAKE(&scratch, Belief, readings->count);
    Belief carried = {0};
    for (size_t b = 0; b < readings->count; b++) {
        const double complex reading = readings->amplitude[b];
        const double weight = 1 / (readings->variance[b] + fw_power(reading - track[b]));
        own[b] = (Belief){weight, weight * reading};
        up_to[b] = joined(carried, own[b]);
        carried = a_block_on(up_to[b], step_variance);
    }
    carried = (Belief){0};
    for (size_t b = readings->count; b-- > 0;) {
        const Belief all = joined(up_to[b], carried);
        track[b] = all.moment / all.weight;
        carried = a_block_on(joined(carried, own[b]), step_variance);
    }
}

/** The share of the blocks where the tone is clear that `track` explains to within their noise. */
static double explained_share(const FwToneReadings *readings, double power,
                              const double complex *track)
{
    const size_t least_blocks = 3;
    const double chance = 4;
    size_t clear = 0;
    size_t explained = 0;
    for (size_t b = 0; b < readings->count; b++) {
        if (power > clear_ratio * readings->variance[b]) {
            clear++;
            explained +=
                fw_power(track[b]) > power / 4 &&
                fw_power(readings->amplitude[b] - track[b]) < chance * readings->variance[b];
        }
    }
    return clear < least_blocks ? 0 : (double)explained / (double)clear;
}

double complex *fw_tone_track(FwScratch *scratch, const FwToneReadings *readings, double power)
{
    const double enough_share = 0.75;
    for (size_t i = 0; i < FW_COUNT(wanders); i++) {
        double complex *track = FW_TAKE(scratch, double complex, readings->count);
        for (int pass = 0; pass < REWEIGHTINGS; pass++) {
            refine(readings, power * fw_square(wanders[i]), track);
        }
        if (explained_share(readings, power, track) > enough_share) {
            return track;
        }
    }
    return NULL;
}
