/* Refusing a take that is too long for the machine, before any time is spent on it. */
#pragma once

#include "measure/stimulus.h"

/** What fw_analyse() takes at most, beyond its arguments. The stimulus need only be planned. */
double fw_analysis_bytes(const FwStimulus *stimulus, double recording_rate_hz, size_t frames);

/** Fails with FW_ERR_MEMORY and the remedy unless that much more is to be had. */
bool fw_check_take_memory(double bytes, FwError *error);
