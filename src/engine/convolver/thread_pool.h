/* Threads that take long jobs off the audio thread. One pool serves every chain of an engine. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum {
    FW_MAX_WORKERS = 16
};

typedef struct FwThreadPool FwThreadPool;

/** A `thread_count` of 0 gives one for each core but the audio thread's, and at least one. */
FwThreadPool *fw_thread_pool_new(size_t thread_count, FwError *error);

/** Whatever uses the workers must be freed first. */
void fw_thread_pool_free(FwThreadPool *workers);

/**
 * Puts the workers just below an audio thread of this realtime priority; 0 means that it has none.
 * If the system refuses, they go on as they were.
 */
bool fw_thread_pool_set_priority(FwThreadPool *workers, int audio_priority, FwError *error);

/**
 * Realtime. Offline and in freewheel there are no deadlines: the audio thread waits for a worker,
 * so the output is exact and nothing counts as late. Off at first.
 */
void fw_thread_pool_set_waiting(FwThreadPool *workers, bool waiting);

/**
 * Realtime. The length of the host's callback. A job that would fall due before a worker could
 * have had a period for it stays on the audio thread.
 */
void fw_thread_pool_set_period(FwThreadPool *workers, size_t period_frames);

/** Realtime. How many jobs have been unfinished when they were due. */
uint64_t fw_thread_pool_late_count(const FwThreadPool *workers);
