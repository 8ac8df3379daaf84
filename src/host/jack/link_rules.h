/* Which of the graph's ports belong to which channel. */
#pragma once

#include "host/jack/ports.h"

/** For one group of the client's own ports. */
typedef struct FwLinkRules {
    const FwJackPorts *ports;
    const FwJackPortGroup *own;
    bool plays;        /**< They are outputs. */
    const char *links; /**< As in host/links.h. */
    bool has_defaults;
    char *card_ports[FW_MAX_CHANNELS]; /**< The default links. They stay with the first card. */
    bool just_linked[FW_MAX_CHANNELS]; /**< jackd shows a link only from its next period on. */
} FwLinkRules;

/** Gives each channel that has no default yet the first card's port of the same number. */
void fw_link_rules_choose_card(FwLinkRules *rules, const FwLinkRules *inputs);
void fw_link_rules_forget_card(FwLinkRules *rules);

/** Case is ignored, unless some port matches as it is spelt. */
bool fw_link_rules_want(const FwLinkRules *rules, int channel, const jack_port_t *other);

/** The first port that the channel wants, or NULL. */
const jack_port_t *fw_link_rules_find(const FwLinkRules *rules, int channel);

/** Whether what is played into `sink` comes to the inputs through monitors, or is about to. */
bool fw_link_rules_lead_back(const FwLinkRules *inputs, const char *sink);
