/* What each loudspeaker may do for each input: the route's band, its ceiling and its prices. */
#pragma once

#include "design/bass/problem.h"
#include "design/bass/timing.h"

/** The levels that routes are scaled by. All are gains. */
typedef struct FwBassLevels {
    double subwoofers; /**< At the seats, of them all together, by power. */
    double mains;      /**< At the seats: the mean of the inputs' midranges. */
    double correction; /**< The mean of the main loudspeakers' corrections. */
} FwBassLevels;

FwBassLevels fw_bass_levels(const FwBassPlan *plan);

/** Fills in a route that has its output and its responses. */
void fw_bass_route_make(const FwBassTiming *timing, size_t input, FwBassRoute *route);
