/* Every way in to the daemon, opened and closed together. */
#pragma once

#include "ctl/net/discovery.h"
#include "ctl/net/stream.h"
#include "ctl/net/udp.h"
#include "ctl/state/folder.h"
#include "ctl/web/web.h"

typedef struct FwNetwork {
    FwGateway gateway;
    FwUdp *udp;
    FwStreamServer *tcp;
    FwStreamServer *local;
    FwPath local_path;
    FwWeb *web;
    FwDiscovery *discovery;
} FwNetwork;

/** As the configuration says. Only UDP must open: a failure of the rest is logged. */
bool fw_network_open(FwDaemon *daemon, FwError *error);
void fw_network_close(FwNetwork *network);

/** Ends the subscriptions and connections that have expired or are no longer allowed. */
void fw_network_tidy(FwDaemon *daemon);
