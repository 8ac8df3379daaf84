#include "host/jack/ports.h"

#include <stdio.h>

/** Registers STEM_1 and so on, or plain STEM if `count` is 0. */
static bool register_group(FwJackPortGroup *group, jack_client_t *client, const char *stem,
                           int count, unsigned long flags, FwError *error)
{
    do {
        char name[32];
        snprintf(name, sizeof name, count ? "%s_%d" : "%s", stem, group->count + 1);
        jack_port_t *port = jack_port_register(client, name, JACK_DEFAULT_AUDIO_TYPE, flags, 0);
        if (!port) {
            return FW_FAIL(error, FW_ERR_SYSTEM,
                           "the JACK server has no room for the port %s; raise its --port-max",
                           name);
        }
        group->ports[group->count++] = port;
    } while (group->count < count);
    return true;
}

bool fw_jack_ports_register(FwJackPorts *ports, jack_client_t *client,
                            const FwHostSettings *settings, FwError *error)
{
    *ports = (FwJackPorts){.client = client};
    if (settings->is_room) {
        return register_group(&ports->inputs, client, "speaker", settings->inputs,
                              JackPortIsInput | JackPortIsTerminal, error) &&
               register_group(&ports->outputs, client, "mic", 0,
                              JackPortIsOutput | JackPortIsTerminal, error);
    }
    return register_group(&ports->inputs, client, "in", settings->inputs, JackPortIsInput, error) &&
           register_group(&ports->outputs, client, "out", settings->outputs, JackPortIsOutput,
                          error) &&
           register_group(&ports->mic, client, "mic", 0, JackPortIsInput | JackPortIsTerminal,
                          error);
}

jack_latency_range_t fw_jack_ports_latency(const FwJackPortGroup *group,
                                           jack_latency_callback_mode_t mode)
{
    jack_latency_range_t all = {0};
    for (int i = 0; i < group->count; i++) {
        jack_latency_range_t one = {0};
        jack_port_get_latency_range(group->ports[i], mode, &one);
        all.min = i == 0 || one.min < all.min ? one.min : all.min;
        all.max = one.max > all.max ? one.max : all.max;
    }
    return all;
}

void fw_jack_ports_pass_latency(const FwJackPorts *ports, jack_latency_callback_mode_t mode,
                                jack_nframes_t added_frames)
{
    const bool downstream = mode == JackCaptureLatency;
    const FwJackPortGroup *to = downstream ? &ports->outputs : &ports->inputs;
    jack_latency_range_t range =
        fw_jack_ports_latency(downstream ? &ports->inputs : &ports->outputs, mode);
    range.min += added_frames;
    range.max += added_frames;
    for (int i = 0; i < to->count; i++) {
        jack_port_set_latency_range(to->ports[i], mode, &range);
    }
}
