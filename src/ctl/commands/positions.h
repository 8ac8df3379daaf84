/* Looking after the stored takes: the commands under /measure/ that play no sound. */
#pragma once

#include "ctl/api/dispatch.h"
#include "ctl/job/job.h"
#include "ctl/job/plotter.h"

typedef struct FwPositionCommands {
    const char *state;
    int channels;
    const FwValues *values;
    FwTasks *tasks;
    const FwJobs *jobs;
    FwPlotter *plotter;
} FwPositionCommands;

void fw_position_commands_bind(FwPositionCommands *commands, FwDispatcher *dispatcher);

/** Reads a position's number from a call's first argument. */
bool fw_position_from(const FwCall *call, int *position, FwError *error);

/** Counts the takes again, and has the curves redrawn. */
void fw_positions_refresh(const FwPositionCommands *commands);
