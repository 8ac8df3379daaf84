/* What a system service owes its manager and its machine. All of it is harmless without systemd. */
#pragma once

#include "ctl/api/parameter.h"

/** Keeps memory small, and from being paged out where the limit on that allows. */
void fw_systemd_tend_memory(void);

/** Says that the daemon is ready, and from then on feeds the watchdog while it is healthy. */
void fw_systemd_ready(FwDaemon *daemon);
void fw_systemd_stopping(void);
