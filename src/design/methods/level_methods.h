/* The methods that work from a ladder of levels or from Volterra kernels (Thomas, chapter 5). */
#pragma once

#include "design/channel.h"

/** A linear equaliser for the mean response over the ladder's levels, in place of level bins. */
bool fw_design_level_average(FwChannel *channel, FwError *error);

/**
 * Level bins that keep the loudspeaker's response as it is for quiet sound, and a linear equaliser
 * for that response, unless the channel has a room correction already.
 */
bool fw_design_level_dependent(FwChannel *channel, FwError *error);

/** A pre-distorter. The linear correction and the level bins stay as they are. */
bool fw_design_volterra(FwChannel *channel, FwError *error);

/** Gives all channels the same delay. */
bool fw_finish_volterra(FwChannel *channels, size_t count, FwError *error);
