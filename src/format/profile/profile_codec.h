/* A profile as a JSON object. Version 2 adds stages on inputs, and paths. */
#pragma once

#include "engine/profile/profile.h"

#include <jansson.h>

enum {
    FW_PROFILE_VERSION = 2
};

FwProfile *fw_profile_read(const json_t *root, FwError *error);

/** In version 1 unless it is a matrix, so that older releases read it. NULL if memory runs out. */
json_t *fw_profile_write(const FwProfile *profile);
