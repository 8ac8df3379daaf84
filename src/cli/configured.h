/* A profile as the daemon would play it, for the commands that take --config. */
#pragma once

#include "ctl/config_load.h"

/**
 * A new profile with the configuration's channels and layout. `profile` may be NULL. The outputs'
 * limits are no part of it, and a warning says that they are not `done`, such as "exported".
 */
FwProfile *fw_configured_profile(const FwProfile *profile, double rate_hz,
                                 const FwConfigSource *source, const char *done, FwError *error);
