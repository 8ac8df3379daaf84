/* How one kind of stage is read from a profile file, and written to one. */
#pragma once

#include "engine/profile/stage.h"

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
