/*
 * A host, driven from the loop without waiting for it. Any call into libjack or alsa-lib can block
 * for as long as a server or a driver hangs, so all of them are made on a thread of their own.
 */
#pragma once

#include "ctl/task.h"
#include "host/endpoints.h"

typedef struct FwConnection FwConnection;

typedef enum FwConnectionEvent {
    FW_CONNECTION_OPENED,
    FW_CONNECTION_STARTED,
    FW_CONNECTION_CHANGED,  /**< Its format, or its count of xruns. */
    FW_CONNECTION_FAILED,   /**< It could not open or start, or has been lost. Close it. */
    FW_CONNECTION_OUTDATED, /**< The rate has changed. Close it, and open another at once. */
    FW_CONNECTION_PAUSED, /**< The rate has changed, and the callback is let go. Start it again. */
    FW_CONNECTION_CLOSED, /**< The audio callback is not running, and is not called again. */
} FwConnectionEvent;

/** On the loop. `reason` comes with a failure and with a change of rate. */
typedef void FwConnectionListener(void *context, FwConnectionEvent event, const FwError *reason);

/** `host_tasks` serves nothing else. */
FwConnection *fw_connection_new(FwLoop *loop, FwTasks *host_tasks, FwConnectionListener *listener,
                                void *context);

/** Only while it is closed. */
void fw_connection_free(FwConnection *connection);

/* Each is answered by an event, which must have come before the next is called. */
void fw_connection_open(FwConnection *connection, const FwHostSettings *settings);
void fw_connection_start(FwConnection *connection, FwHostProcess *process, void *context);
void fw_connection_close(FwConnection *connection);

/** On the loop. The list lasts for this call. */
typedef void FwEndpointsListener(void *context, const FwEndpoints *endpoints);

/** In any state. */
void fw_connection_list_devices(FwConnection *connection, FwEndpointsListener *listener,
                                void *context);

/** As last heard. */
FwHostFormat fw_connection_format(const FwConnection *connection);

/** Of this host and all before it. */
uint64_t fw_connection_xruns(const FwConnection *connection);

/* As in host/host.h, while it is open. */
void fw_connection_set_added_latency(FwConnection *connection, size_t frames);
void fw_connection_set_listening(FwConnection *connection, bool listening);
void fw_connection_set_recording(FwConnection *connection, bool recording);
