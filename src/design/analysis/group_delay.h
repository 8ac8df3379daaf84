/* The delay by frequency that each position has left, once the goal's gain is applied. */
#pragma once

#include "design/linear/goal.h"

/** Arrays are values on the survey's grid. The flight time is taken out of them. */
typedef struct FwDelays {
    double *seconds;
    double *energy; /**< Relative to the position's own mean in the band. */
    double complex *response;
} FwDelays;

/**
 * One FwDelays per position, after the minimum-phase filter with the goal's gain, without the
 * crossover, and from the early sound alone.
 *
 * The corrected loudspeaker's own minimum phase, which is mostly that of its bass roll-off, is not
 * counted as delay, except by the share `flattened` (values on the grid, from 0 to 1).
 */
FwDelays *fw_group_delays(FwScratch *scratch, const FwGoal *goal, const double *flattened);
