#include "host/jack/graph.h"

#include <stdio.h>
#include <string.h>

/* The JACK interface does not tie a monitor to its sink. jackd and PipeWire both do it by name. */
#define SINK_STEM ":playback_"
#define MONITOR_STEM ":monitor_"

void fw_graph_free_names(const char ***names)
{
    if (*names) {
        jack_free((void *)*names);
    }
}

const char **fw_graph_ports(jack_client_t *client, unsigned long flags)
{
    return jack_get_ports(client, NULL, JACK_DEFAULT_AUDIO_TYPE, flags);
}

size_t fw_graph_client_length(const char *port)
{
    const char *colon = strrchr(port, ':');
    return colon ? (size_t)(colon - port) : 0;
}

bool fw_graph_matches(const jack_port_t *port, FwLinksMatch *match, const char *links, int channel)
{
    char aliases[2][FW_PORT_NAME_SIZE];
    const int alias_count = jack_port_get_aliases(port, (char *[]){aliases[0], aliases[1]});
    bool found = match(links, channel, jack_port_name(port));
    for (int i = 0; i < alias_count; i++) {
        found = found || match(links, channel, aliases[i]);
    }
    return found;
}

static bool has_stem(const char *port, const char *stem)
{
    return strncmp(port + fw_graph_client_length(port), stem, strlen(stem)) == 0;
}

bool fw_graph_is_monitor(const char *port)
{
    return has_stem(port, MONITOR_STEM);
}

jack_port_t *fw_graph_monitor_of(jack_client_t *client, const char *sink)
{
    if (!has_stem(sink, SINK_STEM)) {
        return NULL;
    }
    /* PipeWire can show a sink's monitors as a client of their own. */
    static const char *const client_endings[] = {"", " Monitor", NULL};
    const size_t length = fw_graph_client_length(sink);
    jack_port_t *monitor = NULL;
    for (const char *const *ending = client_endings; *ending && !monitor; ending++) {
        char name[FW_PORT_NAME_SIZE];
        snprintf(name, sizeof name, "%.*s%s" MONITOR_STEM "%s", (int)length, sink, *ending,
                 sink + length + strlen(SINK_STEM));
        monitor = jack_port_by_name(client, name);
    }
    return monitor;
}
