/* From the values's values to the engine. */
#pragma once

#include "ctl/api/parameter.h"

/** Gives the engine, if there is one, the volume, the switches and the trims. */
void fw_controls_apply(FwDaemon *daemon);

/** After a change to the controls: applies them, stops what they spoil, and has them stored. */
void fw_controls_changed(FwDaemon *daemon);
