#include "host/jack/link_rules.h"

#include "host/jack/graph.h"
#include "host/links.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_SINKS_FOLLOWED = 32
};

static unsigned long partner_flags(const FwLinkRules *rules)
{
    return rules->plays ? JackPortIsInput : JackPortIsOutput;
}

static bool is_same_client(const char *port, const char *other)
{
    const size_t length = fw_graph_client_length(port);
    return length == fw_graph_client_length(other) && strncmp(port, other, length) == 0;
}

/** To PipeWire a sink that feeds the inputs is a card too, and as the default it comes first. */
static const char *first_card(const char *const *names, const FwLinkRules *inputs)
{
    const char *passed = NULL;
    for (; *names; names++) {
        if (!passed || !is_same_client(*names, passed)) {
            if (!fw_link_rules_lead_back(inputs, *names)) {
                return *names;
            }
            passed = *names;
        }
    }
    return NULL;
}

void fw_link_rules_choose_card(FwLinkRules *rules, const FwLinkRules *inputs)
{
    const int count = rules->own->count;
    if (!rules->has_defaults || count == 0 || rules->card_ports[count - 1]) {
        return;
    }
    FW_PORT_NAMES(names) =
        fw_graph_ports(rules->ports->client, JackPortIsPhysical | partner_flags(rules));
    if (!names) {
        return;
    }
    const char *card = rules->card_ports[0] ? rules->card_ports[0] : first_card(names, inputs);
    int channel = 0;
    for (const char **name = names; card && *name && channel < count; name++) {
        if (is_same_client(*name, card)) {
            if (!rules->card_ports[channel]) {
                rules->card_ports[channel] = strdup(*name);
            }
            channel++;
        }
    }
}

void fw_link_rules_forget_card(FwLinkRules *rules)
{
    for (size_t i = 0; i < FW_MAX_CHANNELS; i++) {
        free(rules->card_ports[i]);
        rules->card_ports[i] = NULL;
    }
}

static const jack_port_t *find_match(const FwLinkRules *rules, int channel, FwLinksMatch *match)
{
    jack_client_t *client = rules->ports->client;
    FW_PORT_NAMES(names) = fw_graph_ports(client, partner_flags(rules));
    for (const char **name = names; name && *name; name++) {
        const jack_port_t *port = jack_port_by_name(client, *name);
        if (port && !jack_port_is_mine(client, port) &&
            fw_graph_matches(port, match, rules->links, channel)) {
            return port;
        }
    }
    return NULL;
}

bool fw_link_rules_want(const FwLinkRules *rules, int channel, const jack_port_t *other)
{
    if (rules->card_ports[channel]) {
        return strcmp(jack_port_name(other), rules->card_ports[channel]) == 0;
    }
    return fw_graph_matches(other, fw_links_match, rules->links, channel) ||
           (fw_graph_matches(other, fw_links_match_any_case, rules->links, channel) &&
            !find_match(rules, channel, fw_links_match));
}

const jack_port_t *fw_link_rules_find(const FwLinkRules *rules, int channel)
{
    if (rules->card_ports[channel]) {
        return jack_port_by_name(rules->ports->client, rules->card_ports[channel]);
    }
    const jack_port_t *exact = find_match(rules, channel, fw_links_match);
    return exact ? exact : find_match(rules, channel, fw_links_match_any_case);
}

static bool feeds_an_input(const FwLinkRules *inputs, const jack_port_t *source)
{
    for (int channel = 0; channel < inputs->own->count; channel++) {
        if (fw_link_rules_want(inputs, channel, source) ||
            jack_port_connected_to(inputs->own->ports[channel], jack_port_name(source))) {
            return true;
        }
    }
    return false;
}

bool fw_link_rules_lead_back(const FwLinkRules *inputs, const char *sink)
{
    jack_client_t *client = inputs->ports->client;
    const jack_port_t *monitors[MOST_SINKS_FOLLOWED] = {fw_graph_monitor_of(client, sink)};
    size_t count = monitors[0] != NULL;
    for (size_t i = 0; i < count; i++) {
        if (feeds_an_input(inputs, monitors[i])) {
            return true;
        }
        FW_PORT_NAMES(fed) = jack_port_get_all_connections(client, monitors[i]);
        for (const char **name = fed; name && *name && count < MOST_SINKS_FOLLOWED; name++) {
            monitors[count] = fw_graph_monitor_of(client, *name);
            count += monitors[count] != NULL;
        }
    }
    return false;
}
