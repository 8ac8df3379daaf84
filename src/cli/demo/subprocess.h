/* The programs that the demo starts, none of which outlives it. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

/** From here on, SIGINT, SIGTERM and SIGHUP end the wait for a child instead of this process. */
void fw_subprocesses_catch_interrupts(void);
bool fw_subprocesses_interrupted(void);

/**
 * Runs `words`, which end in NULL; "flatwave" is this very program. Standard output and error go
 * to `output` and `errors`. Gives 0 if it could not be started.
 */
pid_t fw_subprocess_start(const char *const *words, int output, int errors, FwError *error);

/** Whether it succeeded. An interrupt stops it. */
bool fw_subprocess_wait(pid_t child);

/** Sets `child` to 0 once it has ended. */
bool fw_subprocess_is_running(pid_t *child);

/** Asks it to end, waits, and in the end kills it. Takes 0. */
void fw_subprocess_stop(pid_t child);
