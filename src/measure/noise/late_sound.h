/*
 * Sound in a sweep's response that is no decay. A sweep takes all that is heard after it has passed
 * a frequency for the room's answer, so a voice becomes a swell late in the response.
 */
#pragma once

#include "measure/technique.h"

/** Raises each value of `share` to the power of such swells over the rest of its band's. */
void fw_add_late_sound(const FwTake *take, const FwTakeRow *row, FwCurve *share);
