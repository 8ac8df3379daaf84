/* The list behind `flatwave devices`. */
#pragma once

#include "host/endpoints.h"

/**
 * Adds the cards, and then the ports. `host` is the one that is open in this process, or NULL.
 * It blocks as a host's functions do. With no JACK server it fails, and the cards are still added.
 */
bool fw_devices_list(const FwHost *host, FwEndpoints *endpoints, FwError *error);
