#include "ctl/api/peer.h"

#include "base/clock.h"

#include <math.h>
#include <stdlib.h>

/** Also the largest burst, which holds the whole state of 64 channels twice over. */
static const double replies_per_second = 1000;
/** Longer than any real list, such as that of 64 takes on each of 64 channels. */
static const double list_overdraft = 5000;

void fw_peers_add(FwPeers *peers, FwPeer *peer)
{
    peer->id = ++peers->last_id;
    peer->next = peers->first;
    peers->first = peer;
}

void fw_peers_remove(FwPeers *peers, FwPeer *peer)
{
    for (FwPeer **link = &peers->first; *link;) {
        if ((*link)->listener == peer) {
            (*link)->listener = NULL;
        }
        if (*link == peer) {
            *link = peer->next;
        } else {
            link = &(*link)->next;
        }
    }
}

FwPeer *fw_peers_find(const FwPeers *peers, uint64_t id)
{
    FwPeer *peer = peers->first;
    while (peer && peer->id != id) {
        peer = peer->next;
    }
    return peer;
}

bool fw_peers_have(const FwPeers *peers, FwInterest interest)
{
    for (const FwPeer *peer = peers->first; peer; peer = peer->next) {
        if (peer->interests & interest) {
            return true;
        }
    }
    return false;
}

void fw_peer_send(const FwPeer *peer, const FwMessage *message)
{
    size_t size;
    void *packet = fw_message_encode(message, &size);
    peer->send(peer->context, packet, size);
    free(packet);
}

void fw_peers_send(const FwPeers *peers, unsigned interests, const FwMessage *message)
{
    for (const FwPeer *peer = peers->first; peer; peer = peer->next) {
        if (peer->interests & interests) {
            fw_peer_send(peer, message);
        }
    }
}

static void send_within_rate(FwPeer *peer, const FwMessage *message, double overdraft)
{
    const double now_s = fw_clock_seconds();
    const double earned = (now_s - peer->allowance_time_s) * replies_per_second;
    peer->allowance = fmin(peer->allowance + earned, replies_per_second);
    peer->allowance_time_s = now_s;
    if (peer->allowance + overdraft >= 1) {
        peer->allowance--;
        fw_peer_send(peer, message);
    }
}

void fw_peer_reply(FwPeer *peer, const FwMessage *message)
{
    if (!peer) {
        return;
    }
    send_within_rate(peer, message, 0);
    if (peer->listener) {
        send_within_rate(peer->listener, message, 0);
    }
}

void fw_peer_send_listed(FwPeer *peer, const FwMessage *message)
{
    send_within_rate(peer, message, list_overdraft);
}
