/* Which frequencies a design may touch. */
#pragma once

#include "design/analysis/grid.h"

/** Where a crossover is within 15 dB of its highest gain. */
FwRange fw_passband(const FwGrid *grid, const double *crossover_db);

typedef struct FwUsableBand {
    FwRange hz;
    bool rolls_off; /**< The low end is the loudspeaker's own, and not the end of the search. */
} FwUsableBand;

/** Searches `within_hz` for where a loudspeaker with this power response gives out. */
FwUsableBand fw_usable_band(const FwGrid *grid, const double *power, FwRange within_hz);

/** The corner of a fourth-order Butterworth high-pass that gives out at `edge_hz`. */
double fw_corner_for_edge(double edge_hz);

static inline FwRange fw_range_overlap(FwRange a, FwRange b)
{
    return (FwRange){fmax(a.low, b.low), fmin(a.high, b.high)};
}

/** Whether there is enough of it to correct: a third of an octave. */
static inline bool fw_band_is_workable(FwRange band_hz)
{
    return band_hz.high >= 1.25 * band_hz.low;
}
