/* What a transport needs of the daemon: UDP, TCP, the Unix socket and the web server alike. */
#pragma once

#include "ctl/api/parameter.h"
#include "ctl/api/peer.h"
#include "ctl/loop.h"
#include "osc/address.h"

#include <limits.h>

typedef enum FwDownload {
    FW_DOWNLOAD_PROFILE, /**< The active one. */
    FW_DOWNLOAD_REPORT,  /**< The last that /report/run made. */
} FwDownload;

/** Everything here outlives the transport, and is used from the loop only. */
typedef struct FwGateway {
    FwLoop *loop;
    FwPeers *peers;
    const FwAllowList *allowed; /**< A reload may change its content. */
    const FwParameters *parameters;
    const FwValues *values;

    /** Runs the messages of one packet. Replies may be sent before it returns. */
    void (*receive)(void *context, FwPeer *peer, const void *packet, size_t size);

    /** False if there is no such file yet. */
    bool (*locate)(void *context, FwDownload download, char path[PATH_MAX]);
    void *context;
} FwGateway;
