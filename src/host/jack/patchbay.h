/* Makes a JACK client's links, keeps its outputs from its own inputs, and says what is unlinked. */
#pragma once

#include "host/jack/link_rules.h"

/** A zeroed one may be released. */
typedef struct FwPatchbay {
    FwLinkRules inputs;
    FwLinkRules outputs;
    FwLinkRules mic;
    bool mic_is_on;

    /* As in FwHostFormat, after the last review. */
    char reason[FW_REASON_SIZE];
    bool faulty;
    char mic_trouble[FW_REASON_SIZE];
} FwPatchbay;

/** `ports` and `settings` must outlive it. The microphone starts off. */
void fw_patchbay_init(FwPatchbay *patchbay, const FwJackPorts *ports,
                      const FwHostSettings *settings);
void fw_patchbay_release(FwPatchbay *patchbay);

/** Makes the links that are wanted with a port that has just appeared. */
void fw_patchbay_link(FwPatchbay *patchbay, const jack_port_t *other);
void fw_patchbay_link_all(FwPatchbay *patchbay);

/** Makes or removes the microphone's links. True if that is a change. */
bool fw_patchbay_switch_mic(FwPatchbay *patchbay, bool on);

/** Some link or port has gone, so one that was just made may have too. */
void fw_patchbay_note_removal(FwPatchbay *patchbay);

/** After any change to the graph: breaks loops, and works out the reason. */
void fw_patchbay_review(FwPatchbay *patchbay);
