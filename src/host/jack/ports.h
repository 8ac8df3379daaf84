/* A JACK client's own ports, and their latency. */
#pragma once

#include "base/numbers.h"
#include "host/host.h"

#include <jack/jack.h>

typedef struct FwJackPortGroup {
    int count;
    jack_port_t *ports[FW_MAX_CHANNELS];
} FwJackPortGroup;

typedef struct FwJackPorts {
    jack_client_t *client;
    FwJackPortGroup inputs;
    FwJackPortGroup outputs;
    FwJackPortGroup mic;
} FwJackPorts;

bool fw_jack_ports_register(FwJackPorts *ports, jack_client_t *client,
                            const FwHostSettings *settings, FwError *error);

/** The least and the greatest latency among a group's ports. */
jack_latency_range_t fw_jack_ports_latency(const FwJackPortGroup *group,
                                           jack_latency_callback_mode_t mode);

/** Passes latency between the inputs and the outputs. The microphone leads to no output. */
void fw_jack_ports_pass_latency(const FwJackPorts *ports, jack_latency_callback_mode_t mode,
                                jack_nframes_t added_frames);
