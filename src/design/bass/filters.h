/* The solved taps as a profile at the full rate. */
#pragma once

#include "design/bass/problem.h"
#include "design/bass/timing.h"

/**
 * A main loudspeaker has a path from its input with the lead and its correction. Each route is a
 * path with one FIR filter. Each output has its high-pass, and the gain that sets the peak.
 */
FwProfile *fw_bass_filters(const FwBassTiming *timing, const FwBassProblem *problem,
                           const double *taps, FwError *error);
