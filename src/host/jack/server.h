/* Joining and leaving a JACK server, around the traps that libjack has for a lasting client. */
#pragma once

#include "base/error.h"

#include <jack/jack.h>
#include <sys/types.h>

enum {
    FW_JACK_NAP_MICROSECONDS = 1000
};

/** Takes exactly this name, and starts no server. From here on the process ignores SIGPIPE. */
jack_client_t *fw_jack_join(const char *name, FwError *error);

/** Whether libjack is PipeWire's. */
bool fw_jack_is_pipewire(void);

/** `farewell_thread` is the thread that ran the shutdown callback, or 0. */
void fw_jack_leave(jack_client_t *client, pid_t farewell_thread);
