/* A job's warnings go to the clients. Those of a design also stay in its profile's notes. */
#pragma once

#include "engine/profile/profile.h"

/** A zeroed one is empty. */
typedef struct FwWarnings {
    char **lines;
    size_t count;
} FwWarnings;

/** Passes on what is logged from now on, and collects it in `warnings` unless that is NULL. */
void fw_warnings_relay(FwWarnings *warnings);
void fw_warnings_free(FwWarnings *warnings);

bool fw_warnings_keep(const FwWarnings *warnings, FwProfile *profile, FwError *error);

/** NULL after the last. */
const char *fw_kept_warning(const FwProfile *profile, size_t index);
