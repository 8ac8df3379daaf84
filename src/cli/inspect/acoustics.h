/* What `flatwave inspect` prints of the room that an impulse response was measured in. */
#pragma once

#include "measure/measurement.h"

/** Prints nothing for a measurement of levels alone. */
void fw_show_acoustics(const FwMeasurement *measurement);

/** The same for each channel that is a room's impulse response, and left over right for two. */
void fw_show_acoustics_of_audio(const FwAudio *audio);
