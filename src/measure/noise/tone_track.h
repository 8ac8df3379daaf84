/* Following a steady tone through a recording in which other sounds cover it now and then. */
#pragma once

#include "base/fft.h"

/** The tone's complex amplitude, as read in evenly spaced blocks. */
typedef struct FwToneReadings {
    size_t count;
    double complex *amplitude;
    double *variance; /**< Of each reading, from the frequencies beside the tone. Above zero. */
} FwToneReadings;

/** The squared amplitude in the blocks where least else is heard. 0 if no tone stands out there. */
double fw_tone_power(const FwToneReadings *readings);

/** How well a tone of that power, whose phase turns by `radians` a block, explains the readings. */
double fw_tone_likelihood(const FwToneReadings *readings, double power, double radians);

/**
 * The amplitude in every block, as steady as the readings allow. NULL if the tone is missing from
 * blocks in which it would have been heard.
 */
double complex *fw_tone_track(FwScratch *scratch, const FwToneReadings *readings, double power);
