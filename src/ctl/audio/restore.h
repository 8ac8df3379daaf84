/* Which profile a daemon starts with. */
#pragma once

#include "ctl/audio/active_profile.h"
#include "ctl/config.h"

/** The stored one, or the configured one. `lost` tells that only damaged ones were found. */
FwActiveProfile *fw_active_profile_restore(const FwConfig *config, FwProfileListener *listener,
                                           void *context, bool *lost, FwError *error);
