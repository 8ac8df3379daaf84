/* A piece of work that the audio thread hands to the workers, again and again. */
#pragma once

#include "engine/convolver/thread_pool.h"

typedef struct FwPoolJob FwPoolJob;

/** Of the jobs that are queued, the one with the least `slack_frames` goes first. */
FwPoolJob *fw_pool_job_new(FwThreadPool *workers, void (*work)(void *context), void *context,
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
