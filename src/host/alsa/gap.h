/* Gaps in a stream of sound that begin and end without a click. All of it is realtime. */
#pragma once

#include "base/numbers.h"

/** Zeroed, it is at the end of a gap. */
typedef struct FwGap {
    size_t risen_frames;
    float last[FW_MAX_CHANNELS + 1];
} FwGap;

/** Fills a block with silence, into which the last samples that passed glide. */
void fw_gap_fill(FwGap *gap, float *const *channels, size_t count, size_t frames);

/** Lets a block of sound pass, fading it in if it follows a gap. */
void fw_gap_pass(FwGap *gap, float *const *channels, size_t count, size_t frames);

/** What comes next starts by itself from silence, and is not to be faded. */
void fw_gap_skip_fade(FwGap *gap);
