/* Announcing the daemon on the local network through Avahi, where that runs. */
#pragma once

#include "osc/address.h"

typedef struct FwDiscovery FwDiscovery;

/**
 * Announces `_osc._udp` at `osc`, and `_oscjson._tcp` and `_http._tcp` at `http_port` unless that
 * is 0, whenever Avahi is there. A daemon that listens on one address is announced on that
 * address's interface alone, so one on loopback stays unknown to the network.
 *
 * Avahi's calls wait for D-Bus, so they run on a thread of their own. NULL if it cannot start.
 */
FwDiscovery *fw_discovery_new(const char *name, const FwSocketAddress *osc, int http_port);
void fw_discovery_free(FwDiscovery *discovery);
