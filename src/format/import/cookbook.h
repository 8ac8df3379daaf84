/* The Audio EQ Cookbook's other ways to give a band's Q. */
#pragma once

#include "base/numbers.h"

/** The slope, in dB an octave, at which a shelf's S is 1: the steepest with no overshoot. */
#define FW_SHELF_UNIT_DB 12.0

/* A shelf's Q and its slope S are tied by 1/Q² = (A + 1/A)(1/S - 1) + 2. */

static inline double fw_shelf_spread(double gain_db)
{
    const double amplitude = fw_db_to_gain(gain_db / 2);
    return amplitude + 1 / amplitude;
}

static inline double fw_shelf_q(double s, double gain_db)
{
    return 1 / sqrt(fw_shelf_spread(gain_db) * (1 / s - 1) + 2);
}

static inline double fw_shelf_s(double q, double gain_db)
{
    return 1 / ((1 / (q * q) - 2) / fw_shelf_spread(gain_db) + 1);
}

/** Allows for the warping of frequency at `rate_hz`, which is INFINITY for an analogue filter. */
static inline double fw_bandwidth_q(double octaves, double hz, double rate_hz)
{
    const double angle = FW_TWO_PI * hz / rate_hz;
    const double warp = angle > 0 && angle < M_PI ? angle / sin(angle) : 1;
    return 1 / (2 * sinh(M_LN2 / 2 * octaves * warp));
}
