/*
 * The daemon. Each part is handed what it needs from below, and sends its news up by a callback:
 *
 *     daemon -> commands/, reload -> job/, net/ -> audio/ -> state/, api/ -> task, loop
 *
 * Five kinds of thread meet in it:
 *
 *     the loop    answers clients, and never waits
 *     tasks       use the disk and build the DSP, and alone touch the active profile
 *     host tasks  open, poll and close the host, which keeps an ALSA source on a thread of its own
 *     audio       is the host's, and runs audio/callback and the engine
 *     a job       is a child process at low priority, which measures, designs and verifies
 */
#pragma once

#include "ctl/config_load.h"

/** Runs until SIGTERM or SIGINT. Fails only if it cannot start. */
bool fw_daemon_run(const FwConfigSource *source, FwError *error);
