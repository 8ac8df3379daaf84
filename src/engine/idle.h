/* Telling when digital silence has lasted so long that the filters have nothing left to play. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/** All zero after sound. */
typedef struct FwIdle {
    size_t silent_input_frames;
    size_t silent_output_frames;
} FwIdle;

/* All realtime. */

/** Takes note of a block that the filters have run on. */
void fw_idle_note(FwIdle *idle, bool silent_input, bool silent_output, size_t frames);

/** Whether a block is so faint that it may count as silence. Recursive filters never quite end. */
bool fw_idle_has_faded(float *const *channels, size_t count, size_t frames);

/** Whether filters that remember `memory_frames` can be left as they are until there is sound. */
bool fw_idle_is_reached(const FwIdle *idle, size_t memory_frames);
