/* The commands under /profile/ and /protection/. */
#pragma once

#include "ctl/api/dispatch.h"
#include "ctl/job/job.h"

typedef struct FwProfileCommands {
    const char *state;
    const FwValues *values;
    FwTasks *tasks;
    FwActiveProfile *profile;
    const FwJobs *jobs;
} FwProfileCommands;

void fw_profile_commands_bind(FwProfileCommands *commands, FwDispatcher *dispatcher);
