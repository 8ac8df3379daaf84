/* The gain and delay that bring the outputs into line with each other, and under the ceiling. */
#pragma once

#include "design/channel.h"

/** What goes before a channel's linear correction. */
typedef struct FwMatch {
    double gain_db;
    size_t delay_frames;
} FwMatch;

/**
 * `previous` are the linear corrections that the design started from, and `trims` come in as they
 * were with those. At least one channel must have been designed.
 */
void fw_match_channels(const FwChannel *channels, size_t count, FwProfile *const *previous,
                       FwMatch *trims);
