/* Level bins only attenuate, so quiet sound is turned down, and on every channel alike. */
#pragma once

#include "design/channel.h"
#include "engine/profile/level_bins.h"

/** A table with the options' times and widths, and as yet no bins or rows. */
FwLevelBins fw_level_bins_outline(const FwLevelOptions *options, double measured_rate_hz);

/**
 * Turns all channels down by the greatest extra gain of any. A channel without level bins gets a
 * flat table for that, which lasts until no channel has a real one.
 */
bool fw_share_level_headroom(FwChannel *channels, size_t count, FwError *error);
