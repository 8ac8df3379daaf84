/* A job's process: this same program, run as `flatwave job`. Errands start it and reap it. */
#pragma once

#include "ctl/api/parameter.h"
#include "ctl/job/ipc.h"
#include "ctl/job/request.h"

#include <sys/types.h>

typedef struct FwProcess {
    /* The owner sets these once. */
    FwDaemon *daemon;
    FwIpcHandler *hear; /**< Its context is the daemon. */
    /** `trouble` is NULL if the process ended of its own accord. */
    void (*ended)(FwDaemon *daemon, const char *trouble);

    bool busy; /**< From the start until `ended` is called. */
    bool killed;
    pid_t pid; /**< 0 unless the process is there to talk to. */
    int link;
} FwProcess;

/** The order is made from the daemon's state, and the profile once earlier errands have run. */
void fw_process_start(FwProcess *process, FwJobKind kind, int number);
void fw_process_tell(const FwProcess *process, const FwMessage *message);

/** Nothing more is heard from it, and `ended` follows soon. */
void fw_process_kill(FwProcess *process);
