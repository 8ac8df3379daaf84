/* The path that all linear methods share: survey, goal, realisation, and a check of the result. */
#pragma once

#include "design/channel.h"
#include "design/linear/goal.h"

typedef struct FwLinearMethod {
    FwRealiser *realise;
    bool careful;     /**< Starts from fw_ideal_gain_careful(), and not fw_ideal_gain_plain(). */
    bool needs_phase; /**< Unless the options ask for minimum phase. */
    bool windowed;    /**< Keeps each frequency only while it is reliable, unless told not to. */
} FwLinearMethod;

/**
 * Replaces `channel->linear` and the outcome. The options and the loudspeaker need not be the
 * channel's own.
 */
bool fw_channel_design_linear(FwChannel *channel, const FwLinearMethod *method,
                              const FwDesignOptions *options, FwLoudspeaker loudspeaker,
                              FwError *error);

/**
 * The same from the channel's own, and with one phase for it and `partner`, which may be NULL. A
 * partner that has positions is designed too. One that has none keeps its filter, and sets the
 * phase.
 */
bool fw_pair_design_linear(FwChannel *channel, FwChannel *partner, const FwLinearMethod *method,
                           FwError *error);
