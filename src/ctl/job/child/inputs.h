/* What jobs read from the state folder: curves and takes; and the system as it is set up. */
#pragma once

#include "ctl/job/child/child.h"
#include "design/design.h"
#include "design/system/system.h"

/** Gives the request's design options their target and microphone curves. */
bool fw_child_load_curves(FwChild *child, FwError *error);

/** The active profile with the layout over it, at the rate that it plays at. */
FwProfile *fw_child_lay_out(const FwChild *child, FwError *error);

/** The same, ready to be assessed: one that was not designed here is held to today's target. */
FwProfile *fw_child_lay_out_with_target(FwChild *child, FwError *error);

/** What the outputs are by today's options, which the next design will follow. */
bool fw_child_system(const FwChild *child, const FwProfile *laid, FwSystem *system, FwError *error);
void fw_child_tell_outputs(const FwSystem *system);

/* All outputs, those that /measure/channel chooses, and those that have stored takes. */
FwSet fw_child_outputs(const FwChild *child);
FwSet fw_child_chosen_outputs(const FwChild *child);
FwSet fw_child_measured_outputs(const FwChild *child);

/** Zeroed, it is empty and may be freed. */
typedef struct FwTakeSet {
    /** The positions that all outputs have come first, so that an index is one seat for all. */
    FwLoudspeaker measured[FW_MAX_CHANNELS];
    FwLoudspeaker verified[FW_MAX_CHANNELS];    /**< Through the active profile. */
    FwLoudspeaker uncorrected[FW_MAX_CHANNELS]; /**< The same place, past it. */
    size_t count;                               /**< Of measured takes, on all channels. */
    size_t shared_count;                        /**< Of the positions that come first. */
} FwTakeSet;

/** Leaves out, with a warning, a take that cannot be read. */
FwTakeSet fw_take_set_load(const FwChild *child);
void fw_take_set_free(FwTakeSet *takes);

/**
 * Drops the positions that only some outputs have, if the system would add up takes of different
 * places or needs them all. Gives how many takes that was.
 */
size_t fw_take_set_even_out(FwTakeSet *takes, const FwSystem *system);

/** The take of a signal at the last verification of the active profile, or NULL. */
FwMeasurement *fw_child_load_verified_sum(const FwChild *child, FwSignal signal);
