#include "ctl/net/tcp.h"

#include "base/memory.h"
#include "osc/framing.h"
#include "osc/socket.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct Client {
    FwPeer peer;
    const FwGateway *gateway; /**< NULL in a free slot. */
    int fd;
    FwSocketAddress address;
    FwDeframer deframer;
    unsigned char *backlog;
    size_t backlog_size;
    bool stalled;
} Client;

struct FwTcpServer {
    const FwGateway *gateway;
    int fd;
    Client clients[FW_TCP_MAX_CLIENTS];
};

static void serve_client(void *context, int fd, short events);

static void drop(Client *client)
{
    if (client->gateway) {
        fw_peers_remove(client->gateway->peers, &client->peer);
        fw_loop_forget(client->gateway->loop, client->fd);
        close(client->fd);
        free(client->deframer.packet);
        free(client->backlog);
    }
    *client = (Client){0};
}

static void flush(Client *client)
{
    const ssize_t sent = send(client->fd, client->backlog, client->backlog_size, MSG_NOSIGNAL);
    if (sent > 0) {
        client->backlog_size -= (size_t)sent;
        memmove(client->backlog, client->backlog + sent, client->backlog_size);
    }
    fw_loop_watch(client->gateway->loop, client->fd,
                  client->backlog_size ? POLLIN | POLLOUT : POLLIN, serve_client, client);
}

static void send_framed(void *context, const void *packet, size_t size)
{
    Client *client = context;
    if (client->backlog_size + fw_frame_greatest_size(size) > FW_TCP_MAX_BACKLOG) {
        client->stalled = true;
        shutdown(client->fd, SHUT_RDWR); /* Wakes the loop, which may remove the peer. */
        return;
    }
    const bool was_waiting = client->backlog_size > 0;
    client->backlog_size +=
        fw_frame(client->deframer.framing, packet, size, client->backlog + client->backlog_size);
    if (!was_waiting) {
        flush(client);
    }
}

static void handle_packet(void *context, const void *packet, size_t size)
{
    Client *client = context;
    client->gateway->receive(client->gateway->context, &client->peer, packet, size);
}

static bool read_some(Client *client)
{
    unsigned char bytes[4096];
    const ssize_t count = recv(client->fd, bytes, sizeof bytes, 0);
    if (count <= 0) {
        return count < 0 && errno == EAGAIN;
    }
    FwError error;
    if (!fw_deframe(&client->deframer, bytes, (size_t)count, handle_packet, client, &error)) {
        fw_peer_send(&client->peer, FW_MESSAGE("/error", FW_TEXT(error.message)));
        return false;
    }
    return true;
}

static void serve_client(void *context, int fd, short events)
{
    (void)fd;
    Client *client = context;
    if (events & POLLOUT) {
        flush(client);
    }
    if (client->stalled || ((events & ~POLLOUT) && !read_some(client))) {
        drop(client);
    }
}

static bool is_allowed(const FwGateway *gateway, const FwSocketAddress *address)
{
    return address->any.sa_family == AF_UNIX ||
           fw_allow_list_admits(gateway->allowed, &address->any);
}

/** A free slot, or else one whose client has never said anything. */
static Client *find_slot(FwTcpServer *server)
{
    Client *mute = NULL;
    for (size_t i = 0; i < FW_TCP_MAX_CLIENTS; i++) {
        Client *client = &server->clients[i];
        if (!client->gateway) {
            return client;
        }
        if (client->deframer.framing == FW_FRAMING_UNKNOWN &&
            (!mute || client->peer.id < mute->peer.id)) {
            mute = client;
        }
    }
    return mute;
}

static void accept_client(void *context, int listener, short events)
{
    (void)events;
    FwTcpServer *server = context;
    FwSocketAddress address = {.v6 = {0}};
    socklen_t size = sizeof address;
    const int fd = accept4(listener, &address.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd < 0) {
        return;
    }
    Client *client = is_allowed(server->gateway, &address) ? find_slot(server) : NULL;
    if (!client) {
        close(fd);
        return;
    }
    if (address.any.sa_family != AF_UNIX) {
        fw_socket_tune(fd);
    }
    drop(client);
    *client = (Client){.peer = {.send = send_framed, .context = client},
                       .gateway = server->gateway,
                       .fd = fd,
                       .address = address,
                       .backlog = fw_reallocate(NULL, FW_TCP_MAX_BACKLOG, 1)};
    fw_peers_add(server->gateway->peers, &client->peer);
    fw_loop_watch(server->gateway->loop, fd, POLLIN, serve_client, client);
}

FwTcpServer *fw_tcp_server_new(const FwGateway *gateway, int fd)
{
    FwTcpServer *server = FW_NEW(FwTcpServer, 1);
    server->gateway = gateway;
    server->fd = fd;
    fw_loop_watch(gateway->loop, fd, POLLIN, accept_client, server);
    return server;
}

void fw_tcp_server_free(FwTcpServer *server)
{
    if (!server) {
        return;
    }
    for (size_t i = 0; i < FW_TCP_MAX_CLIENTS; i++) {
        drop(&server->clients[i]);
    }
    fw_loop_forget(server->gateway->loop, server->fd);
    close(server->fd);
    free(server);
}

void fw_tcp_server_review(FwTcpServer *server)
{
    for (size_t i = 0; i < FW_TCP_MAX_CLIENTS; i++) {
        if (!is_allowed(server->gateway, &server->clients[i].address)) {
            drop(&server->clients[i]);
        }
    }
}
