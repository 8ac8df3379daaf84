/* The profile that a design starts from, and taking it apart into channels. */
#pragma once

#include "design/channel.h"
#include "design/request.h"

typedef struct FwBaseProfile {
    FwProfile *own;  /**< At the design's rate, with all the inputs and outputs. */
    FwProfile *laid; /**< The same with the layout. */
} FwBaseProfile;

/** Whether its paths are a joint bass design's. */
bool fw_profile_is_joint_design(const FwProfile *profile);

/**
 * With `replaces_linear`, the linear correction that lies before the outputs' own stages is taken
 * out, as far as the design will stand in for it. Free the result even after a failure.
 */
bool fw_base_profile_make(FwBaseProfile *base, const FwDesignRequest *request, double rate_hz,
                          bool replaces_linear, FwError *error);
void fw_base_profile_free(FwBaseProfile *base);

/** Fills in all but the options and the loudspeaker. Close it even after a failure. */
bool fw_channel_open(FwChannel *channel, const FwBaseProfile *base, size_t output, FwError *error);
void fw_channel_close(FwChannel *channel);
