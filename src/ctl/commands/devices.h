/* /devices/list */
#pragma once

#include "ctl/api/dispatch.h"
#include "ctl/audio/stream.h"

enum {
    FW_MOST_DEVICE_ASKERS = 16
};

typedef struct FwDeviceCommands {
    FwLoop *loop;
    FwFeedback *feedback;
    FwStream *stream;

    /* These start zeroed. One listing answers all who ask while it lasts. */
    bool listing;
    uint64_t asker_ids[FW_MOST_DEVICE_ASKERS];
    size_t asker_count;
} FwDeviceCommands;

void fw_device_commands_bind(FwDeviceCommands *commands, FwDispatcher *dispatcher);
