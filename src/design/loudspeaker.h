/* What was measured of one loudspeaker. */
#pragma once

#include "measure/measurement.h"

/**
 * One output's loudspeaker, measured through that output's crossover stages and nothing else.
 * Positions may differ in rate and length, and each carries its own weight.
 */
typedef struct FwLoudspeaker {
    const FwMeasurement *const *positions;
    size_t position_count;
} FwLoudspeaker;
