/* What setting a value does: the volume, the switches, the trims, and the options of jobs. */
#pragma once

#include "ctl/api/dispatch.h"
#include "ctl/audio/mixer.h"
#include "ctl/job/job.h"
#include "ctl/job/plotter.h"
#include "ctl/state/autosave.h"

typedef struct FwControlCommands {
    const FwConfig *config;
    FwValues *values;
    FwMixer *mixer;
    FwJobs *jobs;
    FwPlotter *plotter;
    FwAutosave *autosave;
} FwControlCommands;

/** Binds every value that has no action yet. */
void fw_control_commands_bind(FwControlCommands *commands, FwDispatcher *dispatcher);

/** Has the values heard, and stops a stimulus that they spoil. */
void fw_controls_apply(const FwControlCommands *commands);

/** The same after a change, which is also stored. */
void fw_controls_changed(const FwControlCommands *commands);
