/* The microphone's calibration, as clients send and see it. */
#pragma once

#include "ctl/api/dispatch.h"
#include "ctl/job/plotter.h"

typedef struct FwCalibrationCommands {
    const FwConfig *config;
    FwTasks *tasks;
    FwFeedback *feedback;
    FwPlotter *plotter;
} FwCalibrationCommands;

void fw_calibration_commands_bind(FwCalibrationCommands *commands, FwDispatcher *dispatcher);

/** Brings /status/calibration up to date, and has the curves redrawn. */
void fw_calibration_refresh(const FwCalibrationCommands *commands);
