#include "host/jack/patchbay.h"

#include "base/log.h"
#include "host/jack/graph.h"
#include "host/links.h"

#include <stdio.h>
#include <string.h>

enum {
    CAUSE_SIZE = 280,
    CHANNEL_LIST_SIZE = 200,
};

void fw_patchbay_init(FwPatchbay *patchbay, const FwJackPorts *ports,
                      const FwHostSettings *settings)
{
    /* The inputs have no default links: a card's capture may well be the microphone. */
    *patchbay = (FwPatchbay){
        .inputs = {ports, &ports->inputs, .links = settings->input_links},
        .outputs = {ports, &ports->outputs, .plays = true, .links = settings->output_links,
                    .has_defaults = settings->connect && !settings->output_links[0]},
        .mic = {ports, &ports->mic, .links = settings->mic_links,
                .has_defaults = settings->connect && !settings->mic_links[0]},
    };
}

void fw_patchbay_release(FwPatchbay *patchbay)
{
    fw_link_rules_forget_card(&patchbay->outputs);
    fw_link_rules_forget_card(&patchbay->mic);
}

static jack_client_t *client_of(const FwPatchbay *patchbay)
{
    return patchbay->inputs.ports->client;
}

static void link_group(const FwPatchbay *patchbay, FwLinkRules *rules, const jack_port_t *other)
{
    fw_link_rules_choose_card(rules, &patchbay->inputs);
    for (int channel = 0; channel < rules->own->count; channel++) {
        const jack_port_t *own = rules->own->ports[channel];
        const char *source = jack_port_name(rules->plays ? own : other);
        const char *sink = jack_port_name(rules->plays ? other : own);
        /* This fails while the other client is inactive. Its ports appear anew when it starts. */
        if (fw_link_rules_want(rules, channel, other) &&
            !fw_link_rules_lead_back(&patchbay->inputs, sink) &&
            jack_connect(client_of(patchbay), source, sink) == 0) {
            rules->just_linked[channel] = true;
            fw_log_info("linked %s to %s", source, sink);
        }
    }
}

static void link_whole_group(const FwPatchbay *patchbay, FwLinkRules *rules)
{
    jack_client_t *client = client_of(patchbay);
    FW_PORT_NAMES(names) =
        fw_graph_ports(client, rules->plays ? JackPortIsInput : JackPortIsOutput);
    for (const char **name = names; name && *name; name++) {
        const jack_port_t *other = jack_port_by_name(client, *name);
        if (other && !jack_port_is_mine(client, other)) {
            link_group(patchbay, rules, other);
        }
    }
}

/** Whoever made the link, since the sound would build up to the limiter. */
static void break_loops(FwPatchbay *patchbay)
{
    FwLinkRules *outputs = &patchbay->outputs;
    for (int channel = 0; channel < outputs->own->count; channel++) {
        const char *own = jack_port_name(outputs->own->ports[channel]);
        FW_PORT_NAMES(sinks) = jack_port_get_connections(outputs->own->ports[channel]);
        for (const char **sink = sinks; sink && *sink; sink++) {
            if (fw_link_rules_lead_back(&patchbay->inputs, *sink) &&
                jack_disconnect(client_of(patchbay), own, *sink) == 0) {
                fw_log_warning("unlinked %s from %s, which leads back to the inputs", own, *sink);
            }
        }
    }
}

void fw_patchbay_link(FwPatchbay *patchbay, const jack_port_t *other)
{
    const char *type = other ? jack_port_type(other) : NULL;
    if (!type || strcmp(type, JACK_DEFAULT_AUDIO_TYPE) != 0 ||
        jack_port_is_mine(client_of(patchbay), other)) {
        return;
    }
    if (jack_port_flags(other) & JackPortIsInput) {
        link_group(patchbay, &patchbay->outputs, other);
        return;
    }
    if (fw_graph_is_monitor(jack_port_name(other))) {
        break_loops(patchbay);
    }
    link_group(patchbay, &patchbay->inputs, other);
    if (patchbay->mic_is_on) {
        link_group(patchbay, &patchbay->mic, other);
    }
}

void fw_patchbay_link_all(FwPatchbay *patchbay)
{
    break_loops(patchbay);
    link_whole_group(patchbay, &patchbay->inputs);
    link_whole_group(patchbay, &patchbay->outputs);
    if (patchbay->mic_is_on) {
        link_whole_group(patchbay, &patchbay->mic);
    }
}

bool fw_patchbay_switch_mic(FwPatchbay *patchbay, bool on)
{
    FwLinkRules *mic = &patchbay->mic;
    if (on == patchbay->mic_is_on || mic->own->count == 0) {
        return false;
    }
    patchbay->mic_is_on = on;
    if (on) {
        link_whole_group(patchbay, mic);
        return true;
    }
    jack_client_t *client = client_of(patchbay);
    FW_PORT_NAMES(sources) = jack_port_get_connections(mic->own->ports[0]);
    for (const char **source = sources; source && *source; source++) {
        const jack_port_t *port = jack_port_by_name(client, *source);
        if (port && fw_link_rules_want(mic, 0, port)) {
            jack_disconnect(client, *source, jack_port_name(mic->own->ports[0]));
        }
    }
    return true;
}

void fw_patchbay_note_removal(FwPatchbay *patchbay)
{
    memset(patchbay->inputs.just_linked, 0, sizeof patchbay->inputs.just_linked);
    memset(patchbay->outputs.just_linked, 0, sizeof patchbay->outputs.just_linked);
    memset(patchbay->mic.just_linked, 0, sizeof patchbay->mic.just_linked);
}

static bool is_linked(const FwLinkRules *rules, int channel)
{
    return rules->just_linked[channel] || jack_port_connected(rules->own->ports[channel]);
}

/** False if the channel is not meant to have a link. */
static bool find_cause(const FwPatchbay *patchbay, const FwLinkRules *rules, int channel,
                       char cause[CAUSE_SIZE])
{
    char entry[FW_TEXT_SIZE];
    fw_links_entry(rules->links, channel, entry);
    const jack_port_t *wanted = fw_link_rules_find(rules, channel);
    const char *name = wanted ? jack_port_name(wanted) : rules->card_ports[channel];
    if (wanted && fw_link_rules_lead_back(&patchbay->inputs, name)) {
        snprintf(cause, CAUSE_SIZE, "%.150s leads back to the inputs; name a card in output-links",
                 name);
    } else if (wanted) {
        snprintf(cause, CAUSE_SIZE, "the link with %.150s was removed or refused", name);
    } else if (name) {
        snprintf(cause, CAUSE_SIZE, "%.150s has gone", name);
    } else if (entry[0]) {
        snprintf(cause, CAUSE_SIZE, "no port matches \"%.150s\"; `flatwave devices` lists them",
                 entry);
    } else if (rules->has_defaults) {
        snprintf(cause, CAUSE_SIZE, "there is no card's port to take; set output-links");
    } else {
        return false;
    }
    return true;
}

/** Names the channels that lack their links, with the first one's cause. False if none does. */
static bool explain_group(FwPatchbay *patchbay, const FwLinkRules *rules, const char *noun)
{
    char list[CHANNEL_LIST_SIZE] = "";
    char causes[2][CAUSE_SIZE];
    int count = 0;
    for (int channel = 0; channel < rules->own->count; channel++) {
        if (!is_linked(rules, channel) && find_cause(patchbay, rules, channel, causes[count > 0])) {
            const size_t length = strlen(list);
            snprintf(list + length, sizeof list - length, "%s%d", count++ ? ", " : "", channel + 1);
        }
    }
    if (count > 0) {
        snprintf(patchbay->reason, FW_REASON_SIZE, "%.6s%s %s %s not linked: %.279s", noun,
                 count > 1 ? "s" : "", list, count > 1 ? "are" : "is", causes[0]);
    }
    return count > 0;
}

static bool has_links(const FwLinkRules *rules)
{
    for (int channel = 0; channel < rules->own->count; channel++) {
        if (is_linked(rules, channel)) {
            return true;
        }
    }
    return false;
}

static void explain_mic(FwPatchbay *patchbay)
{
    const FwLinkRules *mic = &patchbay->mic;
    char cause[CAUSE_SIZE];
    if (!mic->links[0] || has_links(mic) || fw_link_rules_find(mic, 0) ||
        !find_cause(patchbay, mic, 0, cause)) {
        patchbay->mic_trouble[0] = '\0';
    } else if (!patchbay->mic_trouble[0]) {
        snprintf(patchbay->mic_trouble, FW_REASON_SIZE, "the microphone is not linked: %s", cause);
        fw_log_warning("%s", patchbay->mic_trouble);
    }
}

void fw_patchbay_review(FwPatchbay *patchbay)
{
    FwLinkRules *outputs = &patchbay->outputs;
    break_loops(patchbay);
    /* A sink's monitors may appear, or be linked, after it was taken for a card. */
    if (outputs->card_ports[0] &&
        fw_link_rules_lead_back(&patchbay->inputs, outputs->card_ports[0])) {
        fw_link_rules_forget_card(outputs);
        link_whole_group(patchbay, outputs);
    }

    /* Players come and go, and with no links of its own the daemon leaves them to others. */
    patchbay->reason[0] = '\0';
    patchbay->faulty = explain_group(patchbay, outputs, "output");
    if (!patchbay->faulty && !has_links(outputs)) {
        snprintf(patchbay->reason, FW_REASON_SIZE, "no output is linked");
    } else if (!patchbay->faulty) {
        explain_group(patchbay, &patchbay->inputs, "input");
    }
    explain_mic(patchbay);
}
