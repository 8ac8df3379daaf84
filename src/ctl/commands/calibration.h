/* The microphone's calibration, as clients send and see it. */
#pragma once

#include "ctl/api/parameter.h"

/** Brings /status/calibration up to date. */
void fw_calibration_refresh_status(FwDaemon *daemon);
