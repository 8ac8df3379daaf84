/* Sending the bass to subwoofers that the user has named. */
#pragma once

#include "design/base_profile.h"
#include "design/system/seats.h"
#include "design/system/system.h"

/**
 * For takes with no common time, which a joint design cannot use: routes both forms of the base as
 * the system says, through a plain crossover. Sets `added` unless there was a crossover already.
 */
bool fw_add_plain_bass_management(FwBaseProfile *base, const FwSystem *system,
                                  const FwDesignOptions *options, bool *added, FwError *error);

/** The whole linear correction, from the mains' matched filters and every output's takes. */
FwProfile *fw_design_joint_bass(const FwSystem *system, const FwSeats *seats,
                                const FwChannel *channels, const FwDesignOptions *options,
                                FwError *error);
