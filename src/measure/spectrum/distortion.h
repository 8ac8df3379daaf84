/* The total of a level's harmonics. */
#pragma once

#include "measure/measurement.h"

/** Zeros at those frequencies of `grid` whose `harmonic` is at most `highest_hz`. */
FwCurve fw_harmonic_curve_new(const FwCurve *grid, int harmonic, double highest_hz);

/** Fills in `thd` from the harmonics, whose curves were all cut from one grid. */
void fw_sum_harmonics(FwMeasuredLevel *level);
