/* The equal-loudness contours of ISO 226:2003. */
#pragma once

#include <stddef.h>

enum {
    FW_CONTOUR_POINTS = 29
};

/** The standard holds from here up. */
#define FW_LEAST_CONTOUR_PHON 20.0

extern const double fw_contour_hz[FW_CONTOUR_POINTS];

/** Realtime. The sound pressure level of a tone at `fw_contour_hz[point]` that is `phon` loud. */
double fw_contour_db(size_t point, double phon);
