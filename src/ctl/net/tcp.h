/* OSC over TCP and Unix sockets. Each connection is a peer, answered in its own framing. */
#pragma once

#include "ctl/api/gateway.h"

enum {
    FW_TCP_MAX_CLIENTS = 16,
    FW_TCP_MAX_BACKLOG = 256 << 10, /**< A client that leaves more bytes unread is dropped. */
};

typedef struct FwTcpServer FwTcpServer;

/** Takes over a listening socket. */
FwTcpServer *fw_tcp_server_new(const FwGateway *gateway, int fd);
void fw_tcp_server_free(FwTcpServer *server);

/** Drops the clients that are no longer allowed. */
void fw_tcp_server_review(FwTcpServer *server);
