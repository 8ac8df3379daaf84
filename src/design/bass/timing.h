/* How the latency is spent, and when each input's bass should reach each position. */
#pragma once

#include "design/bass/plan.h"

typedef struct FwBassTiming {
    const FwBassPlan *plan;
    /**
     * Added before every correction, so that the other loudspeakers can begin sooner. With
     * subwoofers alone it is how much later they are heard, and no less than the low-pass takes.
     */
    double lead_seconds;
    double latency_seconds; /**< With the corrections' own, and what was spent already. */
    /** The subwoofer that is heard last, and by how much it trails. 0 seconds if none does. */
    size_t slowest_subwoofer;
    double trailing_seconds;
} FwBassTiming;

/** Takes as much lead as is of use, with a whole delay of no more than `latency_ms`. */
FwBassTiming fw_bass_timing(const FwBassPlan *plan, double latency_ms);

/**
 * With the direct sound of the input's own loudspeaker, or else of the main loudspeakers on
 * average, or else the lead after the first subwoofer.
 */
double fw_bass_arrival_seconds(const FwBassTiming *timing, size_t input, size_t position);

/** The delay before the first tap from `input` to `output`. */
double fw_bass_start_seconds(const FwBassTiming *timing, size_t input, size_t output);
