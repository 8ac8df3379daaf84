/* OSC over TCP and Unix sockets. Each connection is a peer, answered in its own framing. */
#pragma once

#include "ctl/api/gateway.h"

enum {
    FW_STREAM_MAX_CLIENTS = 16,
    FW_STREAM_MAX_BACKLOG = 256 << 10, /**< A client that leaves more bytes unread is dropped. */
};

typedef struct FwStreamServer FwStreamServer;

/** Takes over a listening socket. */
FwStreamServer *fw_stream_server_new(const FwGateway *gateway, int fd);
void fw_stream_server_free(FwStreamServer *server);

/** Drops the clients that are no longer allowed. */
void fw_stream_server_review(FwStreamServer *server);
