/* What `design` prints: each channel, and then what is heard of each input. */
#pragma once

#include "design/loudspeaker.h"
#include "engine/profile/profile.h"

/** There is a loudspeaker for each of the profile's outputs, which may have no positions. */
void fw_design_summary_print(const FwProfile *profile, const FwLoudspeaker *loudspeakers);
