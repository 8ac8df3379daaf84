/* The levels of a recording. */
#pragma once

#include "measure/technique.h"

/** `peak` is the recording's; `sensitivity_dbfs` is 0 if unknown. */
FwLineUp fw_line_up(const FwTake *take, double peak, double sensitivity_dbfs);
