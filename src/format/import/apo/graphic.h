/* A graphic equaliser: gains by frequency, joined by straight lines over log frequency. */
#pragma once

#include "base/audio.h"
#include "base/curve.h"
#include "base/error.h"

/** Reads the "20 -1.5; 25 0; ..." of a GraphicEQ line. */
bool fw_graphic_parse(const char *text, FwCurve *gain, FwError *error);

/** The shortest minimum-phase filter that follows the curve. Warns if even the longest strays. */
bool fw_graphic_taps(const FwCurve *gain, double rate_hz, FwAudio *taps, FwError *error);
