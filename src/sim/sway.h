/* A microphone that is held in the hand: all that it hears comes a little earlier or later. */
#pragma once

#include "base/varispeed.h"

/** A zeroed one may be freed. */
typedef struct FwSway {
    double rate_hz;
    FwVarispeed *path;
    double seconds;
    double reach_mm; /**< What the path was last cleared for. */
} FwSway;

/** False if memory runs out. */
bool fw_sway_init(FwSway *sway, double rate_hz, size_t most_block_frames);
void fw_sway_free(FwSway *sway);

/** Realtime. In place. It moves up to `reach_mm` either way; with 0 the samples stay as they are.
 */
void fw_sway_run(FwSway *sway, double reach_mm, float *samples, size_t frames);
