#include "engine/convolver/prune.h"

#include <stdlib.h>
#include <string.h>

enum {
    STRETCH_TAPS = 32
};

double fw_taps_energy(FwFir fir)
{
    double energy = 0;
    for (size_t n = 0; n < fir.count; n++) {
        energy += fw_square(fir.taps[n]);
    }
    return energy;
}

static FwFir stretch_of(FwFir fir, size_t index)
{
    const size_t first = index * STRETCH_TAPS;
    return (FwFir){fir.taps + first, fw_min_size(fir.count - first, STRETCH_TAPS)};
}

static double energy_within(const double *energies, size_t count, double threshold)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += energies[i] <= threshold ? energies[i] : 0;
    }
    return sum;
}

/** To within 3 dB, the highest at which all that lies below is allowed. */
static double find_threshold(const double *energies, size_t count, double allowed_energy)
{
    double threshold = allowed_energy;
    while (energy_within(energies, count, threshold) > allowed_energy) {
        threshold /= 2;
    }
    return threshold;
}

static bool silence_stretch(FwPrunedFir *filter, FwFir stretch)
{
    const size_t first = (size_t)(stretch.taps - filter->fir.taps);
    if (!filter->storage) {
        filter->storage = malloc(filter->fir.count * sizeof(float));
        if (!filter->storage) {
            return false;
        }
        filter->fir.taps =
            memcpy(filter->storage, filter->fir.taps, filter->fir.count * sizeof(float));
    }
    memset(filter->storage + first, 0, stretch.count * sizeof(float));
    return true;
}

bool fw_prune_quiet_taps(FwPrunedFir *filter, double allowed_energy)
{
    size_t count = (filter->fir.count + STRETCH_TAPS - 1) / STRETCH_TAPS;
    double *energies = calloc(count + 1, sizeof *energies);
    if (!energies) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        energies[i] = fw_taps_energy(stretch_of(filter->fir, i));
    }
    const double threshold = find_threshold(energies, count, allowed_energy);
    while (count > 0 && energies[count - 1] <= threshold) {
        count--;
    }
    filter->fir.count = fw_min_size(filter->fir.count, count * STRETCH_TAPS);
    bool whole = true;
    for (size_t i = 0; whole && i < count; i++) {
        if (energies[i] > 0 && energies[i] <= threshold) {
            whole = silence_stretch(filter, stretch_of(filter->fir, i));
        }
    }
    free(energies);
    return whole;
}
