/* When a subwoofer's sound begins. Its greatest sample is often a room mode, 20 ms later. */
#pragma once

#include "design/bass/bins.h"

/** `near_seconds` is within 0.2 s of it, and says which turn of the transform's time is meant. */
double fw_bass_onset_seconds(const FwBassSpectrum *response, double near_seconds);
