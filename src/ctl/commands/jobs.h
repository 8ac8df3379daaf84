/* The commands that start, steer and stop jobs. */
#pragma once

#include "ctl/api/dispatch.h"
#include "ctl/job/job.h"
#include "ctl/job/plotter.h"

typedef struct FwJobCommands {
    FwDaemonStatus *status;
    FwJobs *jobs;
    FwPlotter *plotter;
} FwJobCommands;

void fw_job_commands_bind(FwJobCommands *commands, FwDispatcher *dispatcher);
