/* What a design is made from. */
#pragma once

#include "design/loudspeaker.h"
#include "design/options.h"
#include "engine/profile/layout.h"

typedef struct FwDesignRequest {
    const FwDesignOptions *options;
    /**
     * By output, with their positions in the same order. One without positions keeps the base's
     * correction, or has none, and keeps its place among the others in level and delay.
     */
    const FwLoudspeaker *loudspeakers;
    size_t loudspeaker_count;
    /** May be NULL. The result keeps its routing, and every stage that is not designed anew. */
    const FwProfile *base;
    /** May be NULL. It is part of the system that is designed for, but is not put in the result. */
    const FwLayout *layout;
    /** 0 is as many as the base, the layout and the loudspeakers need. */
    size_t input_count;
} FwDesignRequest;
