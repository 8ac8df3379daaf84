/* The one running job, as the daemon sees it. The work itself is in child/. */
#pragma once

#include "ctl/api/feedback.h"
#include "ctl/audio/stream.h"
#include "ctl/job/process.h"

typedef struct FwJobs FwJobs;

/** All of these outlive it. */
typedef struct FwJobsParts {
    FwProcessParts process;
    FwStream *stream;
    FwMixer *mixer;
    FwFeedback *feedback;
    FwPeers *peers;
    FwDaemonStatus *status;       /**< The jobs' readings are this part's to write. */
    void (*ended)(void *context); /**< A job's process has gone, and may have stored takes. */
    void *context;
} FwJobsParts;

FwJobs *fw_jobs_new(const FwJobsParts *parts);

/** Only while none is running. */
void fw_jobs_free(FwJobs *jobs);

/** `number` is the request's. Peers with FW_INTEREST_JOB hear how it goes, until it has ended. */
bool fw_jobs_start(FwJobs *jobs, FwJobKind kind, int number, FwError *error);

bool fw_jobs_is_running(const FwJobs *jobs, FwJobKind kind);

/** Tells the job to go on. False if it has not begun. */
bool fw_jobs_send_next(const FwJobs *jobs);

/** Does nothing if there is no job. */
void fw_jobs_cancel(FwJobs *jobs, const char *reason);

/** These fail with a message that names the job. */
bool fw_jobs_check_idle(const FwJobs *jobs, FwError *error);
bool fw_jobs_allow_profile_change(const FwJobs *jobs, FwError *error);

/** Call it for each event of the stream. */
void fw_jobs_follow_stream(FwJobs *jobs, FwStreamEvent event);

/** Stops a stimulus at once if it has been muted, or would not play as the job was told. */
void fw_jobs_check_path(FwJobs *jobs);
