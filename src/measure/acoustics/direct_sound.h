/* The shape of the first sound to arrive: its step response and its phase. */
#pragma once

#include "measure/acoustics/band_energy.h"

/**
 * The response to a step, at the start of each of `steps`. It is scaled so that the greatest
 * magnitude among them is 1, unless all are 0.
 */
double *fw_step_response(FwScratch *scratch, const FwImpulse *impulse, FwTimeSteps steps);

/**
 * From -180 to 180 degrees, without the time of flight. A window of 15 cycles on each side of the
 * arrival keeps later reflections out. NAN where there is no sound.
 */
double fw_phase_degrees(const FwImpulse *impulse, double hz);
