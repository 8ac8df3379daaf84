/* What becomes of each feed of a matrix in bypass, judged from its response. */
#pragma once

#include "engine/profile/feed.h"

typedef enum FwFeedFate {
    FW_FEED_MATCHED,  /**< Its crossover stages, the slope, a gain and a delay. */
    FW_FEED_SILENCED, /**< It only helps: support in the bass, or crossfeed. */
    FW_FEED_KEPT,     /**< Its input's correction holds a tweeter's crossover. */
} FwFeedFate;

typedef struct FwStandIn {
    FwFeed feed; /**< Its `crossover` includes the slope. */
    FwFeedFate fate;
    FwBand slope[2]; /**< Bass management that the correction held; at 0 Hz if there is none. */
    double gain;
    size_t delay_frames;
} FwStandIn;

typedef struct FwBypassPlan {
    FwStandIn *stand_ins; /**< Release with free(), even after a failure. */
    size_t count;
} FwBypassPlan;

bool fw_bypass_plan(const FwProfile *profile, FwBypassPlan *plan, FwError *error);
