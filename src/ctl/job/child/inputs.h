/* What jobs read from the state folder: curves and takes. */
#pragma once

#include "ctl/job/child/child.h"
#include "design/design.h"

/** Gives the order's design options their target and microphone curves. */
bool fw_child_load_curves(FwChild *child, FwError *error);

/** The active profile with the layout over it, at the rate that it plays at. */
FwProfile *fw_child_lay_out(const FwChild *child, FwError *error);

/** The same, ready to be assessed: one that was not designed here is held to today's target. */
FwProfile *fw_child_lay_out_with_target(FwChild *child, FwError *error);

/** The channels that /measure/channel chooses, counting from 1. */
typedef struct FwChannelRange {
    int first;
    int last;
} FwChannelRange;

FwChannelRange fw_child_channels(const FwChild *child);

/** Zeroed, it is empty and may be freed. */
typedef struct FwTakeSet {
    FwLoudspeaker measured[FW_MAX_CHANNELS];
    FwLoudspeaker verified[FW_MAX_CHANNELS];    /**< Through the active profile. */
    FwLoudspeaker uncorrected[FW_MAX_CHANNELS]; /**< The same place, past it. */
    size_t count;                               /**< Of measured takes, on all channels. */
} FwTakeSet;

/**
 * The positions that all channels have come first, so that takes of one seat are summed. Leaves
 * out, with a warning, a take that cannot be read.
 */
FwTakeSet fw_take_set_load(const FwChild *child);
void fw_take_set_free(FwTakeSet *takes);
