/* The table of design methods, and what a method is handed. */
#pragma once

#include "design/design.h"
#include "design/methods/methods.h"

/** What matching needs to know of a loudspeaker whose linear correction is new. */
typedef struct FwOutcome {
    bool designed;
    FwRange band_hz;
    double level_db;        /**< Of the corrected loudspeaker, over the target. */
    double arrival_seconds; /**< Of the uncorrected one. NAN if only levels were measured. */
} FwOutcome;

/**
 * One output while it is designed. The profiles have one channel and the design's rate. A method
 * replaces what it designs, and leaves the rest as the base profile had it.
 */
typedef struct FwChannel {
    const FwDesignOptions *options;
    FwLoudspeaker loudspeaker; /**< A method sees one position or more. */
    FwProfile *crossover;
    /** Its notes become the channel's. Its gain and delay are settled after the method has run. */
    FwProfile *linear;
    /** Level bins and Volterra stages, which run after `linear` and are taken as they are. */
    FwProfile *nonlinear;
    FwOutcome outcome;
} FwChannel;

typedef struct FwMethod {
    bool (*design)(FwChannel *channel, FwError *error);
    /** May be NULL. Runs once, over all the channels, before they are put together. */
    bool (*finish)(FwChannel *channels, size_t count, FwError *error);

    /* Linear methods only. */
    FwRealiser *realise;
    bool careful;     /**< Starts from fw_ideal_gain_careful(), and not fw_ideal_gain_plain(). */
    bool needs_phase; /**< Unless the options ask for minimum phase. */
} FwMethod;

const FwMethod *fw_method(FwMethodId id);

/**
 * Replaces `channel->linear` and the outcome, by the linear method that `options` names. The
 * options and the loudspeaker need not be the channel's own.
 */
bool fw_channel_design_linear(FwChannel *channel, const FwDesignOptions *options,
                              FwLoudspeaker loudspeaker, FwError *error);
