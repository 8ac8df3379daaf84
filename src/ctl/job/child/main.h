/* The entry to a job's process. */
#pragma once

#include "base/error.h"

/** Reads the request, runs the job and reports how it ended. Fails if no daemon started it. */
bool fw_child_main(FwError *error);
