/* OSC over UDP. Each source address is a peer, until it has been silent for too long. */
#pragma once

#include "ctl/api/gateway.h"

enum {
    FW_UDP_MAX_PEERS = 64,
    FW_UDP_MAX_SUBSCRIBERS = 32,
};

typedef struct FwUdp FwUdp;

FwUdp *fw_udp_new(const FwGateway *gateway, const FwSocketAddress *address, FwError *error);
void fw_udp_free(FwUdp *udp);

/**
 * With a `reply_port`, every client is subscribed on that port as soon as it sends anything: for
 * tablets that listen on a fixed port and cannot send /subscribe.
 */
void fw_udp_configure(FwUdp *udp, int reply_port, double expiry_s);

/** Subscribes the peer, or for a UDP peer `port` on its host, if that is not 0. NULL if full. */
FwPeer *fw_udp_subscribe(FwUdp *udp, FwPeer *peer, int port, FwError *error);

/** Forgets the peers that have been silent for too long, or are no longer allowed. */
void fw_udp_expire(FwUdp *udp);
