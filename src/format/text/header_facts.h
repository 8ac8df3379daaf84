/* What the lines above a table, or a file's name, say about the data. */
#pragma once

#include "format/text/curve_content.h"
#include "format/text/text.h"

/** The sample rate that is stated before line `end`, or 0. */
double fw_header_rate_hz(const FwText *text, size_t end);

/** Sets the file's three sensitivities, each to NAN unless it is stated before line `end`. */
void fw_header_sensitivity(const FwText *text, size_t end, FwCurveFile *file);

/** The usual sample rate that is within 0.1 % of this one, or 0. */
double fw_usual_rate_hz(double about_hz);

/** The one usual rate in the last part of a path, as in "left-44k1.pcm" or "Cor1L48.dbl", or 0. */
double fw_name_rate_hz(const char *path);
