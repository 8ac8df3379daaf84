/*
 * The system that the inverting methods invert: the loudspeaker's averaged response over its
 * target, with the dips that may not be filled, and all that is outside the band, levelled out.
 */
#pragma once

#include "design/linear/fir.h"

typedef struct FwPlant {
    const FwGoal *goal;
    size_t size;
    double complex *bins; /**< Without the flight time, so its response may start before 0. */
    /** The weight of an error's power at each bin, which makes all octaves count alike. */
    double *weight;
    size_t taps;
    size_t most_lead; /**< How many of the taps may come before the peak. */
} FwPlant;

FwPlant fw_plant_make(FwScratch *scratch, const FwGoal *goal, size_t taps);

/** Errors this far under the signal, by that weight, are not worth more delay. */
#define FW_NEGLIGIBLE_ERROR_DB (-60.0)

/** The plant's exact inverse, of which only a negligible part comes earlier than this lead. */
size_t fw_plant_lead(const FwPlant *plant);

/** Appends conj(P) / (|P|^2 + `floor_power`), cut to the plant's taps, to the filter. */
bool fw_plant_add_inverse(const FwPlant *plant, double floor_power, FwProfile *filter,
                          FwError *error);
