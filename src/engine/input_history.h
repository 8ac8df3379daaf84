/*
 * The recent input, which lets a new chain start as though it had always been running.
 *
 * The audio thread writes it, and plays from it too. One other thread may read it meanwhile. The
 * writer never waits for that reader: rather than overwrite what is held, it leaves a gap.
 * Positions count frames from when the history was made.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct FwInputHistory FwInputHistory;

/** NULL if memory runs out. */
FwInputHistory *fw_input_history_new(size_t channels);
void fw_input_history_free(FwInputHistory *history);

/* The rest is realtime. */

/** The input can be read, without a gap, from the first of these up to the second. */
uint64_t fw_input_history_start(const FwInputHistory *history);
uint64_t fw_input_history_end(const FwInputHistory *history);

/** Whether no gap has been left, and nothing forgotten, since `position`. */
bool fw_input_history_is_unbroken(const FwInputHistory *history, uint64_t position);

/** Audio thread. Gives buffers for the next block, and its length: from 1 to `frames`. */
size_t fw_input_history_open(FwInputHistory *history, size_t frames, float **buffers);
void fw_input_history_close(FwInputHistory *history, size_t frames);

/** Audio thread. Notes that one of the host's callbacks ends here. */
void fw_input_history_mark(FwInputHistory *history);

/** Audio thread. Makes all that was written so far unreadable. */
void fw_input_history_forget(FwInputHistory *history);

/** Gives buffers that begin at `position`, and their length: from 1 to `frames`. */
size_t fw_input_history_view(const FwInputHistory *history, uint64_t position, size_t frames,
                             const float **buffers);

/**
 * Other thread. Holds the last `frames`, or as many as there are, and returns where they begin.
 * That is whole periods before a callback, because a convolver is cheapest on the callbacks' grid.
 */
uint64_t fw_input_history_hold(FwInputHistory *history, size_t frames, size_t period_frames);

/** Other thread. Lets go of what lies before `position`; UINT64_MAX lets go of everything. */
void fw_input_history_release(FwInputHistory *history, uint64_t position);
