/* What jobs read from the state folder: curves and takes. */
#pragma once

#include "ctl/job/child/child.h"
#include "design/design.h"

/** Gives the order's design options their target and microphone curves. */
bool fw_worker_load_curves(FwWorker *worker, FwError *error);

/** The active profile with the layout over it, at the rate that it plays at. */
FwProfile *fw_worker_lay_out(const FwWorker *worker, FwError *error);

/** The same, ready to be assessed: one that was not designed here is held to today's target. */
FwProfile *fw_worker_lay_out_with_target(FwWorker *worker, FwError *error);

/** The channels that /measure/channel chooses, counting from 1. */
typedef struct FwChannelRange {
    int first;
    int last;
} FwChannelRange;

FwChannelRange fw_worker_channels(const FwWorker *worker);

/** Zeroed, it is empty and may be freed. */
typedef struct FwTakeSet {
    FwLoudspeaker measured[FW_MAX_CHANNELS];
    FwLoudspeaker verified[FW_MAX_CHANNELS]; /**< Through the active profile. */
    size_t count;                            /**< Of measured takes, on all channels. */
} FwTakeSet;

/** Leaves out, with a warning, a take that cannot be read. */
FwTakeSet fw_take_set_load(const FwWorker *worker);
void fw_take_set_free(FwTakeSet *takes);
