/* From measurements and options to a profile. */
#pragma once

#include "design/loudspeaker.h"
#include "design/options.h"
#include "engine/profile/layout.h"

typedef struct FwDesignRequest {
    const FwDesignOptions *options;
    /**
     * By output. One without positions keeps the base's correction, or has none, and its level and
     * delay follow the change in the others.
     */
    const FwLoudspeaker *loudspeakers;
    size_t loudspeaker_count;
    /** May be NULL. The result keeps its routing, and every stage that is not designed anew. */
    const FwProfile *base;
    /** May be NULL. Its crossovers count as part of the target, but are not put in the result. */
    const FwLayout *layout;
} FwDesignRequest;

/** The profile's notes record how it was made: see design/notes.h. */
FwProfile *fw_design(const FwDesignRequest *request, FwError *error);
