/* The linear equaliser that goes with a ladder of levels. */
#pragma once

#include "design/channel.h"

typedef enum FwLadderAim {
    FW_LADDER_QUIET, /**< The response for quiet sound. */
    FW_LADDER_MEAN,  /**< The mean of the rows, in dB. */
} FwLadderAim;

/** Replaces the channel's linear correction. Positions that are no ladder count as they are. */
bool fw_ladder_design_linear(FwChannel *channel, FwLadderAim aim, FwError *error);

/** Whether the channel's linear correction came from some other method, or from the user. */
bool fw_channel_has_room_correction(const FwChannel *channel);
