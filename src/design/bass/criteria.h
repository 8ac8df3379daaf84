/* What the bass is judged by: which frequencies count, and which times are late or early. */
#pragma once

#include "design/bass/problem.h"

/** Bins whose mean power is one reading of level: a twelfth of an octave. */
typedef struct FwBassBand {
    size_t first;
    size_t end;
    double weight;
} FwBassBand;

/** For one input at one position. */
typedef struct FwBassTimes {
    FwBassSpectrum impulse;     /**< The wanted magnitude, as a clean impulse at the arrival. */
    double late[FW_BASS_SIZE];  /**< How far each frame counts as ringing on, from 0 to 1. */
    double early[FW_BASS_SIZE]; /**< The same for coming too soon. */
} FwBassTimes;

typedef struct FwBassCriteria {
    FwBassBand *bands; /**< Rising. Their weights from 30 to 150 Hz sum to 1. */
    size_t band_count;
    double density[FW_BASS_BINS]; /**< That weight, by bin. */
    double breadth[FW_BASS_BINS]; /**< The same, but kept up outside the bands: for the drives. */
    /** What times are judged through. A flat response then has an energy of 1. */
    FwBassSpectrum decay_band;
    FwBassTimes *times; /**< By input, and then position. */
} FwBassCriteria;

const FwBassCriteria *fw_bass_criteria_new(FwScratch *scratch, const FwBassProblem *problem);

/** The FW_BASS_SIZE frames of what is heard through the decay band. */
double *fw_bass_decay(FwScratch *scratch, const FwBassCriteria *criteria,
                      const FwBassSpectrum *heard);

/** Running sums of the power that is heard and that is wanted. */
typedef struct FwBassPowers {
    double heard[FW_BASS_HEARD_BINS + 1];
    double wanted[FW_BASS_HEARD_BINS + 1];
} FwBassPowers;

void fw_bass_sum_powers(const FwBassSpectrum *heard, const double *wanted, FwBassPowers *powers);

/** Powers are compared over this floor, so that the depth of a narrow null counts for little. */
#define FW_BASS_FLOOR_POWER 0.01

static inline double fw_bass_band_power(const FwBassBand *band, const double *sums)
{
    return sums[band->end] - sums[band->first] +
           FW_BASS_FLOOR_POWER * (double)(band->end - band->first);
}
