/* The clients that the daemon talks to, whatever carries their packets. */
#pragma once

#include "osc/message.h"

#include <stdint.h>

/** Must neither block nor remove a peer: a transport drops what it cannot queue. */
typedef void FwPeerSend(void *context, const void *packet, size_t size);

/** What a peer is sent without asking each time. */
typedef enum FwInterest {
    FW_INTEREST_CHANGES = 1 << 0, /**< Subscribed: values, meters, errors and every job. */
    FW_INTEREST_JOB = 1 << 1,     /**< The running job, which this peer asked for. */
    FW_INTEREST_CURVES = 1 << 2,
} FwInterest;

/** A transport owns its peers. It sets `send` and `context`, and zeroes the rest. */
typedef struct FwPeer {
    FwPeerSend *send;
    void *context;
    struct FwPeer *listener; /**< Where the same client listens, if not where it sends from. */

    uint64_t id; /**< Never reused, so that it may be kept after the peer has gone. */
    unsigned interests;
    double allowance; /**< How many replies may be sent at once. */
    double allowance_time_s;
    struct FwPeer *next;
} FwPeer;

typedef struct FwPeers {
    FwPeer *first;
    uint64_t last_id;
} FwPeers;

void fw_peers_add(FwPeers *peers, FwPeer *peer);
void fw_peers_remove(FwPeers *peers, FwPeer *peer);

/** NULL if the peer has gone. */
FwPeer *fw_peers_find(const FwPeers *peers, uint64_t id);
bool fw_peers_have(const FwPeers *peers, FwInterest interest);

/** Sends to each peer that has any of `interests`. */
void fw_peers_send(const FwPeers *peers, unsigned interests, const FwMessage *message);

/** Sends to the peer and to its listener, within their reply rate. `peer` may be NULL. */
void fw_peer_reply(FwPeer *peer, const FwMessage *message);

/** Sends to the peer alone. It may overdraw the reply rate, so that a long list arrives whole. */
void fw_peer_send_listed(FwPeer *peer, const FwMessage *message);

/** Sends to the peer alone, at any rate. */
void fw_peer_send(const FwPeer *peer, const FwMessage *message);
