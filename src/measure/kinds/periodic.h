/* What the stimuli that repeat themselves have in common. */
#pragma once

#include "measure/technique.h"

/** Repeats the first `period` frames until there are `frames`. */
void fw_repeat(float *samples, size_t period, size_t frames);

const float *fw_mean_period(FwScratch *scratch, const float *samples, size_t period, size_t count);

/**
 * The density of the noise while `count` periods played, from their differences, which distortion
 * does not enter. Falls back on the noise before the stimulus.
 */
FwSpectrum fw_noise_between_periods(FwScratch *scratch, const FwTake *take, const float *heard,
                                    size_t period, size_t count);

/** Holds each frame of the row, from `settled_frames` on, to the one a period later. */
void fw_compare_periods(const FwTake *take, FwTakeRow *row, size_t period, size_t settled_frames);

/** A room has all but died away in a period this long. */
#define FW_AMPLE_PERIOD_SECONDS 0.5

/** Warns if a shorter period has folded the end of the row's response onto its start. */
void fw_warn_of_folding(const FwTakeRow *row, size_t period, double rate_hz);
