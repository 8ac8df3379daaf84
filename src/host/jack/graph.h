/* Other clients' ports: how they are named, and where their sound goes. */
#pragma once

#include <jack/jack.h>
#include <stdbool.h>

enum {
    FW_PORT_NAME_SIZE = 1024 /* Above jack_port_name_size() of JACK1, JACK2 and PipeWire. */
};

/** Defines a list from libjack that is freed when it goes out of scope. It may be NULL. */
#define FW_PORT_NAMES(name) __attribute__((cleanup(fw_graph_free_names))) const char **name

void fw_graph_free_names(const char ***names);

/** The audio ports that have all of these JackPortFlags. */
const char **fw_graph_ports(jack_client_t *client, unsigned long flags);

/** How much of a full name is the client's. PipeWire lets that hold colons. */
size_t fw_graph_client_length(const char *port);

typedef bool FwLinksMatch(const char *links, int channel, const char *port);

/** Whether `match` holds for the port's name or one of its aliases. */
bool fw_graph_matches(const jack_port_t *port, FwLinksMatch *match, const char *links, int channel);

bool fw_graph_is_monitor(const char *port);

/** The port that repeats whatever is played into `sink`, or NULL. */
jack_port_t *fw_graph_monitor_of(jack_client_t *client, const char *sink);
