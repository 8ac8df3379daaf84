#include "ctl/audio/connection.h"

#include "base/memory.h"
#include "host/devices.h"

#include <stdlib.h>

struct FwConnection {
    FwLoop *loop;
    FwTasks *tasks;
    FwConnectionListener *listener;
    void *context;

    FwHost *host;        /**< NULL from the moment that it is to close. */
    FwHostMemory memory; /**< The hosts' own. */
    FwHostFormat format;
    uint64_t earlier_xruns;
    size_t added_frames;
    bool started;
    bool attending;
    bool latency_outdated;
};

typedef struct Opening {
    FwConnection *connection;
    FwHostSettings settings;
    FwHost *host;
    FwHostFormat format;
} Opening;

/** A call on an open host. */
typedef struct Visit {
    FwConnection *connection;
    FwHost *host;
    size_t added_frames;
    FwHostProcess *process;
    void *context;
    FwHostFormat format; /**< Afterwards. */
    bool outdated;
    bool paused;
} Visit;

static void attend(void *context, int fd, short events);

FwConnection *fw_connection_new(FwLoop *loop, FwTasks *host_tasks, FwConnectionListener *listener,
                                void *context)
{
    FwConnection *connection = FW_NEW(FwConnection, 1);
    *connection =
        (FwConnection){.loop = loop, .tasks = host_tasks, .listener = listener, .context = context};
    return connection;
}

void fw_connection_free(FwConnection *connection)
{
    if (connection) {
        fw_host_memory_clear(&connection->memory);
        free(connection);
    }
}

static void announce(const FwConnection *connection, const FwTask *task, FwConnectionEvent event)
{
    connection->listener(connection->context, task->succeeded ? event : FW_CONNECTION_FAILED,
                         &task->error);
}

static Visit visit_to(FwConnection *connection)
{
    connection->latency_outdated = false;
    return (Visit){connection, connection->host, .added_frames = connection->added_frames};
}

static bool open_host(Opening *opening, FwTask *task)
{
    opening->settings.memory = &opening->connection->memory;
    opening->host = fw_host_open(&opening->settings, &task->error);
    if (opening->host) {
        opening->format = fw_host_format(opening->host);
    }
    return opening->host != NULL;
}

static void opened(const Opening *opening, FwTask *task)
{
    opening->connection->host = opening->host;
    opening->connection->format = opening->format;
    announce(opening->connection, task, FW_CONNECTION_OPENED);
}

FW_TASK(queue_open, Opening, open_host, opened)

void fw_connection_open(FwConnection *connection, const FwHostSettings *settings)
{
    queue_open(connection->tasks, FW_UNASKED, &(Opening){connection, *settings, .host = NULL});
}

/** One visit at a time answers all that has happened, so a host that hangs fills no queue. */
static void visited(const Visit *visit, const FwTask *task, FwConnectionEvent event)
{
    FwConnection *connection = visit->connection;
    connection->attending = false;
    if (!connection->host) {
        return;
    }
    if (task->succeeded) {
        const int fd = fw_host_descriptor(connection->host);
        connection->format = visit->format;
        connection->started = true;
        fw_loop_watch(connection->loop, fd, POLLIN, attend, connection);
        if (connection->latency_outdated) {
            attend(connection, fd, 0);
        }
    }
    if (visit->paused) {
        connection->format = visit->format;
        connection->started = false;
        connection->listener(connection->context, FW_CONNECTION_PAUSED, &task->error);
    } else if (visit->outdated) {
        connection->listener(connection->context, FW_CONNECTION_OUTDATED, &task->error);
    } else {
        announce(connection, task, event);
    }
}

static bool start_host(Visit *visit, FwTask *task)
{
    fw_host_set_added_latency(visit->host, visit->added_frames);
    if (!fw_host_start(visit->host, visit->process, visit->context, &task->error)) {
        return false;
    }
    visit->format = fw_host_format(visit->host);
    return true;
}

static void started(const Visit *visit, FwTask *task)
{
    visited(visit, task, FW_CONNECTION_STARTED);
}

FW_TASK(queue_start, Visit, start_host, started)

void fw_connection_start(FwConnection *connection, FwHostProcess *process, void *context)
{
    Visit visit = visit_to(connection);
    visit.process = process;
    visit.context = context;
    queue_start(connection->tasks, FW_UNASKED, &visit);
}

static bool poll_host(Visit *visit, FwTask *task)
{
    const unsigned ending = fw_host_poll(visit->host, &task->error) & FW_HOST_ENDED;
    if (ending == FW_HOST_RATE && fw_host_can_pause(visit->host)) {
        visit->paused = fw_host_pause(visit->host, &task->error);
        visit->format = fw_host_format(visit->host);
        return false;
    }
    if (ending) {
        visit->outdated = ending == FW_HOST_RATE;
        return false;
    }
    fw_host_set_added_latency(visit->host, visit->added_frames);
    visit->format = fw_host_format(visit->host);
    return true;
}

static void polled(const Visit *visit, FwTask *task)
{
    visited(visit, task, FW_CONNECTION_CHANGED);
}

FW_TASK(queue_poll, Visit, poll_host, polled)

static void attend(void *context, int fd, short events)
{
    (void)events;
    FwConnection *connection = context;
    const Visit visit = visit_to(connection);
    connection->attending = true;
    fw_loop_forget(connection->loop, fd);
    queue_poll(connection->tasks, FW_UNASKED, &visit);
}

static bool close_host(const Visit *visit, FwTask *task)
{
    (void)task;
    fw_host_close(visit->host);
    return true;
}

static void closed(const Visit *visit, FwTask *task)
{
    announce(visit->connection, task, FW_CONNECTION_CLOSED);
}

FW_TASK(queue_close, Visit, close_host, closed)

void fw_connection_close(FwConnection *connection)
{
    const Visit visit = visit_to(connection);
    connection->earlier_xruns = fw_connection_xruns(connection);
    if (connection->host) {
        fw_loop_forget(connection->loop, fw_host_descriptor(connection->host));
    }
    connection->host = NULL;
    connection->started = false;
    queue_close(connection->tasks, FW_UNASKED, &visit);
}

typedef struct Listing {
    const FwHost *host;
    FwEndpointsListener *listener;
    void *context;
    FwEndpoints endpoints;
} Listing;

/** With no server there are no ports, which is no failure. */
static bool list_devices(Listing *listing, FwTask *task)
{
    fw_devices_list(listing->host, &listing->endpoints, &task->error);
    return true;
}

static void listed(Listing *listing, FwTask *task)
{
    (void)task;
    listing->listener(listing->context, &listing->endpoints);
    free(listing->endpoints.items);
}

FW_TASK(queue_list, Listing, list_devices, listed)

void fw_connection_list_devices(FwConnection *connection, FwEndpointsListener *listener,
                                void *context)
{
    queue_list(connection->tasks, FW_UNASKED, &(Listing){connection->host, listener, context, {0}});
}

FwHostFormat fw_connection_format(const FwConnection *connection)
{
    return connection->format;
}

uint64_t fw_connection_xruns(const FwConnection *connection)
{
    return connection->earlier_xruns + (connection->host ? fw_host_xruns(connection->host) : 0);
}

void fw_connection_set_added_latency(FwConnection *connection, size_t frames)
{
    connection->latency_outdated |= frames != connection->added_frames;
    connection->added_frames = frames;
    if (connection->latency_outdated && connection->started && !connection->attending) {
        attend(connection, fw_host_descriptor(connection->host), 0);
    }
}

void fw_connection_set_listening(FwConnection *connection, bool listening)
{
    if (connection->host) {
        fw_host_set_listening(connection->host, listening);
    }
}

void fw_connection_set_recording(FwConnection *connection, bool recording)
{
    if (connection->host) {
        fw_host_set_recording(connection->host, recording);
    }
}
