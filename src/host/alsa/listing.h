/* The kernel's sound cards, as endpoints. */
#pragma once

#include "host/endpoints.h"

/** Opens each free device for a moment, and neither sets it up nor starts it. */
void fw_alsa_list(FwEndpoints *endpoints);

/** Takes the channels, rate and format from the text of a stream's hw_params file in /proc. */
void fw_alsa_read_use(const char *text, FwEndpoint *endpoint);

/**
 * A UMIK-1's card is named after its gain, as in U18dB. So where a PCM such as hw:UMIK1 names no
 * card but a known microphone, this gives the same PCM with that microphone's card. Any other name
 * is copied.
 */
void fw_alsa_resolve_microphone(const char *pcm, char resolved[FW_TEXT_SIZE]);
