/* Four floats side by side: a width that SSE2 and NEON both have, so no kernel is chosen. */
#pragma once

#include <stddef.h>

enum {
    FW_LANES = 4
};

typedef float FwLanes __attribute__((vector_size(FW_LANES * sizeof(float))));

/** How many FwLanes hold `count` floats. */
#define FW_LANE_GROUPS(count) (((count) + FW_LANES - 1) / FW_LANES)

/** Each lane, plus all the lanes before it. */
static inline FwLanes fw_lanes_running_sum(FwLanes lanes)
{
    const FwLanes zero = {0};
    lanes += __builtin_shufflevector(zero, lanes, 0, 4, 5, 6);
    return lanes + __builtin_shufflevector(zero, lanes, 0, 1, 4, 5);
}
