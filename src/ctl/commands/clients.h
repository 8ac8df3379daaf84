/* The commands by which a client keeps in step: /status, /subscribe, /unsubscribe and /sync. */
#pragma once

#include "ctl/api/dispatch.h"
#include "ctl/audio/stream.h"
#include "ctl/net/network.h"

typedef struct FwClientCommands {
    const FwConfig *config;
    const FwDaemonStatus *status;
    FwTasks *tasks;
    FwFeedback *feedback;
    const FwPeers *peers;
    FwNetwork *network;
    FwStream *stream;
} FwClientCommands;

void fw_client_commands_bind(FwClientCommands *commands, FwDispatcher *dispatcher);
