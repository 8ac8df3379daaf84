/* How each kind of stage is written in a profile file. */
#pragma once

#include "engine/profile/profile.h"

#include <jansson.h>

typedef struct FwStageCodec {
    /** The members that the stage's object may have, "type" and "role" among them. Ends in NULL. */
    const char *const *keys;

    /** Fills in the stage's own part, with arrays that its type's `release` frees, even on failure.
     */
    bool (*read)(const json_t *object, FwStage *stage, FwError *error);

    /** An object with the stage's own members. NULL if memory runs out. */
    json_t *(*write)(const FwStage *stage);
} FwStageCodec;

/** Appends the stage that `object` describes. */
bool fw_stage_read(const json_t *object, FwProfile *profile, size_t output, FwError *error);

/** NULL if memory runs out. */
json_t *fw_stage_write(const FwStage *stage);
