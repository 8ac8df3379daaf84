/* What "the same response" means across two rates. */
#pragma once

#include "engine/profile/rate/conversion.h"

/** Each stage aims for this, so that a few in series stay within 0.1 dB. */
#define FW_MATCH_TOLERANCE_DB 0.03

/** Further below the peak gain than this, an error counts as it would at this level. */
#define FW_MATCH_FLOOR 1e-3

/** Half the lower of the two rates. */
static inline double fw_match_top_hz(const FwConversion *conversion)
{
    return fmin(conversion->from_hz, conversion->to_hz) / 2;
}

/** Responses match up to here: 20.3 kHz when one rate is 44.1 kHz. */
static inline double fw_match_edge_hz(const FwConversion *conversion)
{
    return 0.92 * fw_match_top_hz(conversion);
}

/**
 * Rises from 0 at the edge to 1 at the top, where a response gives way to a constant. An error
 * function makes that change ring for the shortest time.
 */
static inline double fw_match_handover(const FwConversion *conversion, double hz)
{
    const double steepness = 3.3;
    const double edge_hz = fw_match_edge_hz(conversion);
    const double position = (hz - edge_hz) / (fw_match_top_hz(conversion) - edge_hz);
    return position <= 0 ? 0 : position >= 1 ? 1 : 0.5 + 0.5 * erf(steepness * (2 * position - 1));
}

static inline bool fw_gains_match(double gain, double wanted, double peak_gain)
{
    const double share = FW_MATCH_TOLERANCE_DB * M_LN10 / 20;
    return fabs(gain - wanted) <= share * fmax(wanted, FW_MATCH_FLOOR * peak_gain);
}
