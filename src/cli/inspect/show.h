/* What `flatwave inspect` prints for each kind of content, as "name: value" lines. */
#pragma once

#include "engine/profile/profile.h"
#include "format/audio/taps_file.h"
#include "format/measurement/curve_file.h"
#include "measure/measurement.h"

/** Control characters in either part, which may come from the file, are replaced. */
void fw_show(const char *name, const char *format, ...) FW_PRINTF(2);

/** Rounds to a multiple of `step`, and never to -0. */
static inline double fw_show_rounded(double value, double step)
{
    return round(value / step) * step + 0.0;
}

/** Zeros at the usual octave frequencies. */
FwCurve fw_octave_curve(double below_hz);

/** One line of the curve's values at the octave frequencies that it covers. */
void fw_show_octaves(const char *name, const FwCurve *curve);

void fw_show_curve(const FwCurveFile *file);
void fw_show_points(const FwCurveFile *file);
void fw_show_samples(const FwSamples *samples);
void fw_show_measurement(const FwMeasurement *measurement);
void fw_show_profile(const FwProfile *profile);
