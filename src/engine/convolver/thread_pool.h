/* Threads that take long jobs off the audio thread. One pool serves every chain of an engine. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum {
    FW_MAX_WORKERS = 16
};

typedef struct FwThreadPool FwThreadPool;

/** A piece of work that the audio thread hands to the workers, again and again. */
typedef struct FwPoolJob FwPoolJob;

/** A `thread_count` of 0 gives one for each core but the audio thread's, and at least one. */
FwThreadPool *fw_thread_pool_new(size_t thread_count, FwError *error);

/** Whatever uses the pool must be freed first. */
void fw_thread_pool_free(FwThreadPool *pool);

/**
 * Puts the workers just below an audio thread of this realtime priority; 0 means that it has none.
 * If the system refuses, they go on as they were.
 */
bool fw_thread_pool_set_priority(FwThreadPool *pool, int audio_priority, FwError *error);

/**
 * Realtime. Offline and in freewheel there are no deadlines: the audio thread waits for a worker,
 * so the output is exact and nothing counts as late. Off at first.
 */
void fw_thread_pool_set_waiting(FwThreadPool *pool, bool waiting);

/**
 * Realtime. The length of the host's callback. A job that would fall due before a worker could
 * have had a period for it stays on the audio thread.
 */
void fw_thread_pool_set_period(FwThreadPool *pool, size_t period_frames);

/** Realtime. How many jobs have been unfinished when they were due. */
uint64_t fw_thread_pool_late_count(const FwThreadPool *pool);

/** Of the jobs that are queued, the one with the least `slack_frames` goes first. */
FwPoolJob *fw_pool_job_new(FwThreadPool *pool, void (*work)(void *context), void *context,
                           size_t slack_frames);

/** Waits for the job if a worker has it. */
void fw_pool_job_free(FwPoolJob *job);

/** Realtime. Queues the job, unless the host's period leaves a worker no time for it. */
bool fw_pool_job_submit(FwPoolJob *job);

/** Realtime. Takes the job back undone, unless a worker has started it. */
bool fw_pool_job_withdraw(FwPoolJob *job);

/**
 * Realtime. Takes a started job back if it is finished. Only in the waiting mode does this wait.
 * All that the work wrote is then visible to the caller.
 */
bool fw_pool_job_collect(FwPoolJob *job);

/** Realtime. Adds to the late count, except in the waiting mode. */
void fw_pool_job_count_late(FwPoolJob *job);
