/* A job's process: this same program, run as `flatwave job`. Tasks start it and reap it. */
#pragma once

#include "ctl/audio/active_profile.h"
#include "ctl/config.h"
#include "ctl/job/ipc.h"
#include "ctl/job/request.h"
#include "ctl/task.h"

typedef struct FwProcess FwProcess;

/** What a process is started with. All of these outlive it. */
typedef struct FwProcessParts {
    FwLoop *loop;
    FwTasks *tasks;
    const FwConfig *config;
    const FwValues *values;
    FwActiveProfile *profile;
} FwProcessParts;

typedef struct FwProcessListener {
    FwIpcHandler *hear;
    /** `trouble` is NULL if the process ended of its own accord. */
    void (*ended)(void *context, const char *trouble);
    void *context;
} FwProcessListener;

FwProcess *fw_process_new(const FwProcessParts *parts, FwProcessListener listener);

/** Only while it is not busy. */
void fw_process_free(FwProcess *process);

/** The request has the values of now, and the profile and the configuration of its turn. */
void fw_process_start(FwProcess *process, FwJobKind kind, int number);

/** From the start until `ended` is called. */
bool fw_process_is_busy(const FwProcess *process);

/** False if it is not there to hear. */
bool fw_process_tell(const FwProcess *process, const FwMessage *message);

/** Nothing more is heard from it, and `ended` follows soon. */
void fw_process_kill(FwProcess *process);
