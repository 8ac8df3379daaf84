/* WebSockets. A binary message is an OSC packet; a text message is an OSCQuery command. */
#pragma once

#include "ctl/api/gateway.h"

#include <microhttpd.h>

/** The open sockets. Zero `first`, and set the rest. */
typedef struct FwWebSockets {
    const FwGateway *gateway;
    FwDue *handed_back; /**< Is called when the HTTP server has a connection to close. */
    void *context;
    struct FwWebSocket *first;
} FwWebSockets;

/** A connection whose opening handshake is over. */
typedef struct FwUpgraded {
    struct MHD_UpgradeResponseHandle *handle;
    int fd;
    const char *early; /**< What came in one piece with the handshake. */
    size_t early_size;
    bool may_control; /**< If not, it may LISTEN to addresses but send no OSC. */
} FwUpgraded;

bool fw_web_sockets_are_full(const FwWebSockets *sockets);

/** Takes over the connection, and closes it if there is no room. */
void fw_web_sockets_add(FwWebSockets *sockets, const FwUpgraded *connection);
void fw_web_sockets_close(FwWebSockets *sockets);
