/* How each kind of stage is written in a profile file. */
#pragma once

#include "engine/profile/profile.h"

#include <jansson.h>

/** Appends the stage that `object` describes. */
bool fw_stage_read(const json_t *object, FwProfile *profile, FwPlace place, FwError *error);

/** NULL if memory runs out. */
json_t *fw_stage_write(const FwStage *stage);
