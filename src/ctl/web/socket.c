/* libmicrohttpd hands over the connection, and wslay does the framing of RFC 6455. */
#include "ctl/web/socket.h"

#include "base/numbers.h"
#include "ctl/web/listening.h"
#include "osc/socket.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wslay/wslay.h>

enum {
    MAX_SOCKETS = 24,
    MAX_QUEUED_BYTES = 1 << 20,
    MAX_QUEUED_MESSAGES = 8192,
    BYTES_PER_TURN = 16 << 10, /* so that a flood from one client does not starve the others */
};

typedef struct FwWebSocket {
    FwWebSockets *sockets;
    struct FwWebSocket *next;
    FwUpgraded connection;
    FwSocketAddress address;
    wslay_event_context_ptr framing;
    size_t budget_bytes;

    FwPeer peer;
    FwPeer eavesdropper; /* is told every change, and passes on those in `listening` */
    FwListening listening;
} FwWebSocket;

static void on_ready(void *context, int fd, short events);

static void watch(FwWebSocket *socket)
{
    const int events = (wslay_event_want_read(socket->framing) ? POLLIN : 0) |
                       (wslay_event_want_write(socket->framing) ? POLLOUT : 0);
    fw_loop_watch(socket->sockets->gateway->loop, socket->connection.fd, (short)events, on_ready,
                  socket);
}

static bool is_stalled(const FwWebSocket *socket)
{
    return wslay_event_get_queued_msg_length(socket->framing) > MAX_QUEUED_BYTES ||
           wslay_event_get_queued_msg_count(socket->framing) > MAX_QUEUED_MESSAGES;
}

/** A client that missed a change would show the wrong state, so it is cut off and starts anew. */
static void send_packet(void *context, const void *packet, size_t size)
{
    FwWebSocket *socket = context;
    const struct wslay_event_msg message = {WSLAY_BINARY_FRAME, packet, size};
    if (is_stalled(socket) || wslay_event_queue_msg(socket->framing, &message) == WSLAY_ERR_NOMEM) {
        shutdown(socket->connection.fd, SHUT_RDWR);
    }
    watch(socket);
}

static void send_if_listened_to(void *context, const void *packet, size_t size)
{
    FwWebSocket *socket = context;
    const bool subscribed = socket->peer.interests & FW_INTEREST_CHANGES;
    /* A message starts with its address. */
    if (!subscribed && fw_listening_includes(&socket->listening, packet)) {
        send_packet(socket, packet, size);
    }
}

static void on_message(wslay_event_context_ptr framing,
                       const struct wslay_event_on_msg_recv_arg *message, void *context)
{
    static const char unpaired[] = "pair first, or send OSC to the OSC port";
    FwWebSocket *socket = context;
    const FwGateway *gateway = socket->sockets->gateway;

    if (message->opcode == WSLAY_TEXT_FRAME) {
        fw_listening_obey(&socket->listening, (const char *)message->msg, message->msg_length);
        socket->eavesdropper.interests =
            socket->listening.count > 0 ? FW_INTEREST_CHANGES | FW_INTEREST_CURVES : 0;
    } else if (message->opcode == WSLAY_BINARY_FRAME && !socket->connection.may_control) {
        wslay_event_queue_close(framing, WSLAY_CODE_POLICY_VIOLATION, (const uint8_t *)unpaired,
                                strlen(unpaired));
    } else if (message->opcode == WSLAY_BINARY_FRAME && message->msg_length > 0) {
        gateway->receive(gateway->context, &socket->peer, message->msg, message->msg_length);
    }
}

/** Turns the result of send() or recv() into the one that wslay expects. */
static ssize_t transferred(wslay_event_context_ptr framing, ssize_t count)
{
    if (count > 0) {
        return count;
    }
    const bool later = count < 0 && (errno == EAGAIN || errno == EINTR);
    wslay_event_set_error(framing, later ? WSLAY_ERR_WOULDBLOCK : WSLAY_ERR_CALLBACK_FAILURE);
    return -1;
}

static ssize_t read_bytes(wslay_event_context_ptr framing, uint8_t *bytes, size_t size, int flags,
                          void *context)
{
    (void)flags;
    FwWebSocket *socket = context;
    if (socket->connection.early_size > 0) {
        const size_t count = fw_min_size(size, socket->connection.early_size);
        memcpy(bytes, socket->connection.early, count);
        socket->connection.early += count;
        socket->connection.early_size -= count;
        return (ssize_t)count;
    }
    if (socket->budget_bytes == 0) {
        wslay_event_set_error(framing, WSLAY_ERR_WOULDBLOCK);
        return -1;
    }
    socket->budget_bytes -= fw_min_size(size, socket->budget_bytes);
    return transferred(framing, recv(socket->connection.fd, bytes, size, MSG_DONTWAIT));
}

static ssize_t write_bytes(wslay_event_context_ptr framing, const uint8_t *bytes, size_t size,
                           int flags, void *context)
{
    const FwWebSocket *socket = context;
    const int more = flags & WSLAY_MSG_MORE ? MSG_MORE : 0;
    return transferred(
        framing, send(socket->connection.fd, bytes, size, MSG_DONTWAIT | MSG_NOSIGNAL | more));
}

static void hand_back(const FwWebSockets *sockets, const FwUpgraded *connection)
{
    MHD_upgrade_action(connection->handle, MHD_UPGRADE_ACTION_CLOSE);
    sockets->handed_back(sockets->context);
}

static void close_socket(FwWebSocket *socket)
{
    const FwGateway *gateway = socket->sockets->gateway;
    FwWebSocket **link = &socket->sockets->first;
    while (*link != socket) {
        link = &(*link)->next;
    }
    *link = socket->next;

    fw_peers_remove(gateway->peers, &socket->peer);
    fw_peers_remove(gateway->peers, &socket->eavesdropper);
    fw_loop_forget(gateway->loop, socket->connection.fd);
    hand_back(socket->sockets, &socket->connection);
    wslay_event_context_free(socket->framing);
    fw_listening_free(&socket->listening);
    free(socket);
}

static void on_ready(void *context, int fd, short events)
{
    (void)fd;
    FwWebSocket *socket = context;
    wslay_event_context_ptr framing = socket->framing;
    socket->budget_bytes = BYTES_PER_TURN;

    const bool allowed =
        fw_allow_list_admits(socket->sockets->gateway->allowed, &socket->address.any);
    const bool alive = allowed && !(events & (POLLERR | POLLHUP)) &&
                       wslay_event_recv(framing) == 0 && wslay_event_send(framing) == 0 &&
                       !is_stalled(socket) &&
                       (wslay_event_want_read(framing) || wslay_event_want_write(framing));
    if (alive) {
        watch(socket);
    } else {
        close_socket(socket);
    }
}

bool fw_web_sockets_are_full(const FwWebSockets *sockets)
{
    size_t count = 0;
    for (const FwWebSocket *socket = sockets->first; socket; socket = socket->next) {
        count++;
    }
    return count >= MAX_SOCKETS;
}

void fw_web_sockets_add(FwWebSockets *sockets, const FwUpgraded *connection)
{
    static const struct wslay_event_callbacks callbacks = {.recv_callback = read_bytes,
                                                           .send_callback = write_bytes,
                                                           .on_msg_recv_callback = on_message};
    FwWebSocket *socket = fw_web_sockets_are_full(sockets) ? NULL : malloc(sizeof *socket);
    wslay_event_context_ptr framing;
    if (!socket || wslay_event_context_server_init(&framing, &callbacks, socket) != 0) {
        hand_back(sockets, connection);
        free(socket);
        return;
    }
    *socket = (FwWebSocket){
        .sockets = sockets,
        .next = sockets->first,
        .connection = *connection,
        .framing = framing,
        .peer = {.send = send_packet, .context = socket},
        .eavesdropper = {.send = send_if_listened_to, .context = socket},
        .listening = {.parameters = sockets->gateway->parameters},
    };
    sockets->first = socket;

    socklen_t size = sizeof socket->address;
    getpeername(connection->fd, &socket->address.any, &size);
    fw_socket_tune(connection->fd);
    wslay_event_config_set_max_recv_msg_length(framing, FW_OSC_MAX_PACKET);
    fw_peers_add(sockets->gateway->peers, &socket->peer);
    fw_peers_add(sockets->gateway->peers, &socket->eavesdropper);
    on_ready(socket, connection->fd, POLLIN);
}

void fw_web_sockets_close(FwWebSockets *sockets)
{
    for (FwWebSocket *socket = sockets->first, *next; socket; socket = next) {
        next = socket->next;
        close_socket(socket);
    }
}
