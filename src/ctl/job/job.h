/* The one running job, as the daemon sees it. The work itself is in ctl/child/. */
#pragma once

#include "ctl/audio/capture_buffer.h"
#include "ctl/job/process.h"
#include "engine/engine.h"

typedef struct FwJob {
    FwProcess process;
    const struct FwJobType *type;
    bool answered; /**< `succeeded` and `outcome` are known. */
    bool succeeded;
    char outcome[FW_TEXT_SIZE];

    /* What services.c has done for it. */
    bool applied;
    bool ducked;
    size_t channel;
    FwOutputPath path; /**< As the job was told it. */
    bool path_changed;
    FwCaptureBuffer *capture; /**< Outlives the job if the callback has not let go yet. */
} FwJob;

void fw_job_prepare(FwDaemon *daemon);

/** Does nothing if there is no job. */
void fw_job_cancel(FwDaemon *daemon, const char *reason);

/** These fail with a message that names the job. */
bool fw_job_check_idle(const FwDaemon *daemon, FwError *error);
bool fw_job_allows_profile_change(const FwDaemon *daemon, FwError *error);

/** Call it once the host has been closed. */
void fw_job_lose_audio(FwDaemon *daemon, const char *reason);

/** Stops a stimulus at once if it has been muted, or would not play as the job was told. */
void fw_job_check_path(FwDaemon *daemon);
