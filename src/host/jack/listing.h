/* The JACK server's audio ports, as endpoints. */
#pragma once

#include "host/endpoints.h"

#include <jack/jack.h>

void fw_jack_list(jack_client_t *client, FwEndpoints *endpoints);

/** The same through a client of its own, which it closes again. */
bool fw_jack_visit_and_list(FwEndpoints *endpoints, FwError *error);
