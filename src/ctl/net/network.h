/* Every way in to the daemon, opened and closed together. */
#pragma once

#include "ctl/api/gateway.h"
#include "ctl/config.h"

typedef struct FwNetwork FwNetwork;

/** It starts closed. The configuration outlives it, and is read whenever it opens or tidies. */
FwNetwork *fw_network_new(const FwGateway *gateway, const FwConfig *config);
void fw_network_free(FwNetwork *network);

/** Closes what is open first. Only UDP must open: a failure of the rest is logged. */
bool fw_network_open(FwNetwork *network, FwError *error);

/** Ends the subscriptions and connections that have expired or are no longer allowed. */
void fw_network_tidy(FwNetwork *network);

/** Subscribes the peer, or for a UDP peer `port` on its host, if that is not 0. NULL if full. */
FwPeer *fw_network_subscribe(FwNetwork *network, FwPeer *peer, int port, FwError *error);
