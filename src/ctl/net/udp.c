#include "ctl/net/udp.h"

#include "base/clock.h"
#include "base/memory.h"
#include "osc/socket.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    /** A flood then cannot keep the loop from its other work. */
    DATAGRAMS_PER_TURN = 64
};

/**
 * Which of this machine's addresses a datagram was sent to, as the kernel tells and takes it. The
 * reply must come from the same one, or a client's connected socket drops it.
 */
typedef struct Origin {
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in6_pktinfo))];
    size_t size;
} Origin;

typedef struct Remote {
    FwPeer peer;
    FwUdp *udp; /**< NULL in a free slot. */
    FwSocketAddress address;
    Origin origin;
    double heard_s;
    bool named; /**< It is a port that a client named, and so hears all replies to its host. */
} Remote;

struct FwUdp {
    const FwGateway *gateway;
    int fd;
    int reply_port;
    double expiry_s;
    Remote remotes[FW_UDP_MAX_PEERS];
    char datagram[FW_OSC_MAX_DATAGRAM];
};

static void send_datagram(void *context, const void *packet, size_t size)
{
    Remote *remote = context;
    struct msghdr datagram = {.msg_name = &remote->address,
                              .msg_namelen = fw_address_size(&remote->address),
                              .msg_iov = &(struct iovec){(void *)packet, size},
                              .msg_iovlen = 1,
                              .msg_control = remote->origin.control,
                              .msg_controllen = remote->origin.size};
    /* An address that was a broadcast, or has gone since, cannot be a source. */
    if (sendmsg(remote->udp->fd, &datagram, 0) < 0 && errno != EAGAIN) {
        datagram.msg_controllen = 0;
        sendmsg(remote->udp->fd, &datagram, 0);
    }
}

static void forget(Remote *remote)
{
    if (remote->udp) {
        fw_peers_remove(remote->udp->gateway->peers, &remote->peer);
    }
    *remote = (Remote){0};
}

/** Free slots go first, then passers-by, oldest first; those with an interest go last. */
static bool goes_before(const Remote *a, const Remote *b)
{
    return !a->peer.interests != !b->peer.interests ? !a->peer.interests : a->heard_s < b->heard_s;
}

static Remote *hear_from(FwUdp *udp, const FwSocketAddress *address, const Remote *spared)
{
    Remote *slot = &udp->remotes[spared == udp->remotes];
    for (Remote *remote = udp->remotes; remote < udp->remotes + FW_UDP_MAX_PEERS; remote++) {
        if (remote->udp && fw_address_port(&remote->address) == fw_address_port(address) &&
            fw_address_same_host(&remote->address, address)) {
            remote->heard_s = fw_clock_seconds();
            return remote;
        }
        if (remote != spared && goes_before(remote, slot)) {
            slot = remote;
        }
    }
    forget(slot);
    *slot = (Remote){.peer = {.send = send_datagram, .context = slot},
                     .udp = udp,
                     .address = *address,
                     .heard_s = fw_clock_seconds()};
    fw_peers_add(udp->gateway->peers, &slot->peer);
    return slot;
}

static bool is_subscribed(const Remote *remote)
{
    return remote->peer.interests & FW_INTEREST_CHANGES;
}

/** Tools such as oscsend send each message from a new port, and hear on the one they named. */
static FwPeer *find_listener(FwUdp *udp, const Remote *source)
{
    Remote *latest = NULL;
    for (Remote *remote = udp->remotes; remote < udp->remotes + FW_UDP_MAX_PEERS; remote++) {
        if (remote->named && is_subscribed(remote) &&
            fw_address_same_host(&remote->address, &source->address) &&
            (!latest || remote->heard_s > latest->heard_s)) {
            latest = remote;
        }
    }
    return latest && !is_subscribed(source) ? &latest->peer : NULL;
}

FwPeer *fw_udp_subscribe(FwUdp *udp, FwPeer *peer, int port, FwError *error)
{
    if (peer->send == send_datagram) {
        Remote *source = peer->context;
        const FwSocketAddress named = fw_address_with_port(source->address, port);
        Remote *target = port ? hear_from(udp, &named, source) : source;

        size_t others = 0;
        for (const Remote *other = udp->remotes; other < udp->remotes + FW_UDP_MAX_PEERS; other++) {
            others += other != target && is_subscribed(other);
        }
        if (others >= FW_UDP_MAX_SUBSCRIBERS) {
            fw_error_set(error, FW_ERR_REFUSED, "there are %zu subscribers already", others);
            return NULL;
        }
        target->origin = source->origin;
        target->named |= target != source;
        source->peer.listener = target != source ? &target->peer : NULL;
        peer = &target->peer;
    }
    peer->interests |= FW_INTEREST_CHANGES;
    return peer;
}

static void receive(void *context, int fd, short events)
{
    (void)events;
    FwUdp *udp = context;
    for (int i = 0; i < DATAGRAMS_PER_TURN; i++) {
        FwSocketAddress address;
        Origin origin;
        struct msghdr datagram = {.msg_name = &address,
                                  .msg_namelen = sizeof address,
                                  .msg_iov = &(struct iovec){udp->datagram, sizeof udp->datagram},
                                  .msg_iovlen = 1,
                                  .msg_control = origin.control,
                                  .msg_controllen = sizeof origin.control};
        const ssize_t size = recvmsg(fd, &datagram, 0);
        if (size < 0) {
            return;
        }
        if (!fw_allow_list_admits(udp->gateway->allowed, &address.any)) {
            continue;
        }
        Remote *source = hear_from(udp, &address, NULL);
        source->origin = origin;
        source->origin.size = datagram.msg_controllen;
        if (udp->reply_port) {
            fw_udp_subscribe(udp, &source->peer, udp->reply_port, NULL);
        } else {
            source->peer.listener = find_listener(udp, source);
        }
        udp->gateway->receive(udp->gateway->context, &source->peer, udp->datagram, (size_t)size);
    }
}

FwUdp *fw_udp_new(const FwGateway *gateway, const FwSocketAddress *address, FwError *error)
{
    const int fd = fw_socket_listen(address, SOCK_DGRAM, error);
    if (fd < 0) {
        return NULL;
    }
    const int queue_bytes = 1 << 20;
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &queue_bytes, sizeof queue_bytes);
    const bool is_v6 = address->any.sa_family == AF_INET6;
    setsockopt(fd, is_v6 ? IPPROTO_IPV6 : IPPROTO_IP, is_v6 ? IPV6_RECVPKTINFO : IP_PKTINFO,
               &(int){true}, sizeof(int));

    FwUdp *udp = FW_NEW(FwUdp, 1);
    udp->gateway = gateway;
    udp->fd = fd;
    fw_loop_watch(gateway->loop, fd, POLLIN, receive, udp);
    return udp;
}

void fw_udp_free(FwUdp *udp)
{
    if (!udp) {
        return;
    }
    for (size_t i = 0; i < FW_UDP_MAX_PEERS; i++) {
        forget(&udp->remotes[i]);
    }
    fw_loop_forget(udp->gateway->loop, udp->fd);
    close(udp->fd);
    free(udp);
}

void fw_udp_configure(FwUdp *udp, int reply_port, double expiry_s)
{
    udp->reply_port = reply_port;
    udp->expiry_s = expiry_s;
}

void fw_udp_expire(FwUdp *udp)
{
    const double now_s = fw_clock_seconds();
    for (Remote *remote = udp->remotes; remote < udp->remotes + FW_UDP_MAX_PEERS; remote++) {
        if (!remote->udp) {
            continue;
        }
        if (now_s - remote->heard_s > udp->expiry_s) {
            remote->peer.interests &= FW_INTEREST_JOB; /* A job's result is owed however late. */
        }
        if (!fw_allow_list_admits(udp->gateway->allowed, &remote->address.any)) {
            forget(remote);
        }
    }
}
