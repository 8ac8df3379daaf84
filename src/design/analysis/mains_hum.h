/* Mains hum in a response that another tool measured with it. */
#pragma once

#include "design/analysis/grid.h"

typedef struct FwResponseHum {
    double mains_hz;   /**< 50 or 60, or 0 if there is no hum. */
    double highest_hz; /**< The highest harmonic that stood out. */
    bool removed;      /**< One or more of them. */
} FwResponseHum;

/**
 * Finds the harmonics that stand out late in an impulse response, and subtracts from all of it
 * those that hold their level and phase, as no mode of a room does.
 */
FwResponseHum fw_remove_response_hum(float *impulse, size_t frames, double rate_hz);

/**
 * A copy of a power response without tall, narrow peaks at the first harmonics of 50 or 60 Hz.
 * Levels alone cannot tell those from a room's modes, so this is only for finding the usable band.
 */
double *fw_without_hum_peaks(FwScratch *scratch, const FwGrid *grid, const double *power);
