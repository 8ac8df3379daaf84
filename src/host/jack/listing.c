#include "host/jack/listing.h"

#include "host/jack/graph.h"
#include "host/jack/server.h"
#include "host/links.h"

#include <stdio.h>
#include <unistd.h>

static void list_direction(jack_client_t *client, bool plays, FwEndpoints *endpoints)
{
    FW_PORT_NAMES(names) = fw_graph_ports(client, plays ? JackPortIsInput : JackPortIsOutput);
    for (const char **name = names; name && *name; name++) {
        FwEndpoint port = {
            .backend = FW_BACKEND_JACK,
            .plays = plays,
            .least_channels = 1,
            .most_channels = 1,
            .rates_hz = {jack_get_sample_rate(client)},
            .rate_count = 1,
            .formats = 1U << FW_SAMPLES_FLOAT,
        };
        snprintf(port.name, sizeof port.name, "%s", *name);
        snprintf(port.title, sizeof port.title, "%.*s", (int)fw_graph_client_length(*name), *name);
        fw_links_disguise(port.name);
        fw_endpoints_add(endpoints, &port);
        if (fw_graph_is_monitor(*name)) {
            endpoints->items[endpoints->count - 1].microphone = NULL;
        }
    }
}

void fw_jack_list(jack_client_t *client, FwEndpoints *endpoints)
{
    list_direction(client, true, endpoints);
    list_direction(client, false, endpoints);
}

bool fw_jack_visit_and_list(FwEndpoints *endpoints, FwError *error)
{
    char name[32];
    snprintf(name, sizeof name, "flatwave-devices-%d", getpid());
    jack_client_t *client = fw_jack_join(name, error);
    if (client) {
        fw_jack_list(client, endpoints);
        fw_jack_leave(client, 0);
    }
    return client != NULL;
}
