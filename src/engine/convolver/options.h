/* What a convolver is told of the calls that it will get. */
#pragma once

#include "engine/convolver/thread_pool.h"

/** All zero is a good choice for offline work. Other options change only the rounding. */
typedef struct FwConvolverOptions {
    size_t period_frames;  /**< The usual length of a call; 0 if offline. */
    bool uniform;          /**< A single block size and rate, whatever it costs. */
    FwThreadPool *workers; /**< May be NULL. They must outlive the convolver. */

    /** Convolvers that run in the same callbacks take turns at their long blocks. From 0 on. */
    size_t turn;
    size_t extra_turns; /**< How many of those that follow are this convolver's too. */
    size_t turn_count;  /**< 0 counts as 1. */
} FwConvolverOptions;
