/* One output while it is designed: what a method is handed. */
#pragma once

#include "base/memory.h"
#include "design/loudspeaker.h"
#include "design/options.h"
#include "engine/profile/profile.h"

/** What matching needs to know of a loudspeaker whose linear correction is new. */
typedef struct FwOutcome {
    bool designed;
    FwRange band_hz;
    double high_pass_hz; /**< The target's, or 0. */
    double level_db;     /**< Of the corrected loudspeaker, over the target and the crossover. */
} FwOutcome;

/** What goes before a channel's linear correction. */
typedef struct FwMatch {
    double gain_db;
    size_t delay_frames;
    bool inverted;
} FwMatch;

/**
 * One output while it is designed. The profiles have one channel and the design's rate. A method
 * replaces what it designs, and leaves the rest as the base profile had it.
 */
typedef struct FwChannel {
    const FwDesignOptions *options;
    FwLoudspeaker loudspeaker; /**< A method sees one position or more. */
    size_t number;             /**< For messages. 0 if it is the only one. */
    FwProfile *crossover;
    FwProfile *previous; /**< The linear correction that the base profile had. */
    FwProfile *linear;   /**< Its notes become the channel's. */
    FwMatch match;       /**< The base profile's, until it is settled after the method has run. */
    bool corrected_on_paths; /**< By a joint bass design, whatever `linear` holds. */
    /** Level bins and Volterra stages, which run after `linear` and are taken as they are. */
    FwProfile *nonlinear;
    FwOutcome outcome;
} FwChannel;

/** Puts the channel's number, if it has one, before the error's message. Returns false. */
static inline bool fw_channel_blame(const FwChannel *channel, FwError *error)
{
    return channel->number > 0 && FW_FAIL_IN(error, "channel %zu", channel->number);
}
