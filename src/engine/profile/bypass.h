/* What plays in bypass: the routing and the crossovers, as loud and as late as the whole. */
#pragma once

#include "engine/profile/profile.h"

/**
 * A new profile in which every filter has the crossover role. The stages that bypass takes out
 * become gains and delays.
 *
 * A matrix may hold routing and bass management within its correction. So paths that only help
 * another fall silent, subwoofers and their mains get a Linkwitz-Riley crossover, and an input
 * whose correction is all that guards a tweeter keeps it, with a warning.
 */
FwProfile *fw_profile_bypassed(const FwProfile *profile, FwError *error);
