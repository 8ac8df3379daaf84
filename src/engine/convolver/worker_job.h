/* A piece of work that the audio thread hands to the workers, again and again. */
#pragma once

#include "engine/convolver/thread_pool.h"

typedef struct FwWorkerJob FwWorkerJob;

/** Of the jobs that are queued, the one with the least `slack_frames` goes first. */
FwWorkerJob *fw_worker_job_new(FwWorkers *workers, void (*work)(void *context), void *context,
                               size_t slack_frames);

/** Waits for the job if a worker has it. */
void fw_worker_job_free(FwWorkerJob *job);

/** Realtime. Queues the job, unless the host's period leaves a worker no time for it. */
bool fw_worker_job_submit(FwWorkerJob *job);

/** Realtime. Takes the job back undone, unless a worker has started it. */
bool fw_worker_job_withdraw(FwWorkerJob *job);

/**
 * Realtime. Takes a started job back if it is finished. Only in the waiting mode does this wait.
 * All that the work wrote is then visible to the caller.
 */
bool fw_worker_job_collect(FwWorkerJob *job);

/** Realtime. Adds to the late count, except in the waiting mode. */
void fw_worker_job_count_late(FwWorkerJob *job);
