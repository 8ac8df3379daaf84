#include "cli/sim/rig.h"

#include "base/log.h"
#include "base/numbers.h"
#include "cli/sim/remote.h"
#include "host/host.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum {
    RETRY_MILLISECONDS = 200
};

static const double DRIFT_SPAN_SECONDS = 60;

typedef struct Connection {
    FwHostSettings settings;
    FwHost *host;
    FwSimulator *simulator;
    bool freewheel; /**< As the server was last told. */
    FwError last_complaint;
} Connection;

static void process(void *context, const FwHostBlock *block)
{
    fw_simulator_run(context, block->inputs, block->outputs[0], block->frames);
}

static FwHostSettings host_settings(const FwRig *rig)
{
    FwHostSettings settings = fw_host_defaults();
    settings.is_room = true;
    settings.connect = false;
    settings.inputs = rig->speakers;
    settings.outputs = 1;
    memcpy(settings.name, rig->name, sizeof settings.name);
    if (rig->connect) {
        snprintf(settings.input_links, FW_TEXT_SIZE, "%.100s:out_#", rig->daemon);
        snprintf(settings.output_links, FW_TEXT_SIZE, "%.100s:mic", rig->daemon);
    }
    return settings;
}

static void set_freewheel(Connection *connection, bool freewheel)
{
    if (connection->host && freewheel != connection->freewheel) {
        fw_host_set_freewheel(connection->host, freewheel);
        connection->freewheel = freewheel;
    }
}

static void disconnect(Connection *connection, const FwError *reason)
{
    connection->freewheel = false;
    fw_host_close(connection->host);
    fw_simulator_free(connection->simulator);
    connection->host = NULL;
    connection->simulator = NULL;
    if (reason && strcmp(reason->message, connection->last_complaint.message) != 0) {
        fw_log_info("waiting: %s", reason->message);
        connection->last_complaint = *reason;
    }
}

static void start_room(Connection *connection, const FwRig *rig)
{
    FwError error;
    const FwHostFormat format = fw_host_format(connection->host);
    const FwSimulatorShape shape = {format.rate_hz, (size_t)rig->speakers, format.period_frames,
                                    DRIFT_SPAN_SECONDS};
    fw_simulator_free(connection->simulator);
    connection->simulator = fw_rig_simulator(rig, &shape, &error);
    if (!connection->simulator ||
        !fw_host_start(connection->host, process, connection->simulator, &error)) {
        disconnect(connection, &error);
        return;
    }
    fw_log_info("simulating %s at %g Hz, with %zu positions; OSC on port %d", rig->acoustics.room,
                format.rate_hz, rig->room.positions, rig->port);
}

static void try_to_connect(Connection *connection, const FwRig *rig)
{
    FwError error;
    connection->host = fw_host_open(&connection->settings, &error);
    if (connection->host) {
        start_room(connection, rig);
    } else {
        disconnect(connection, &error);
    }
}

static void follow_host(Connection *connection, const FwRig *rig)
{
    FwError reason;
    const unsigned ending = fw_host_poll(connection->host, &reason) & FW_HOST_ENDED;
    if (ending == FW_HOST_RATE && fw_host_pause(connection->host, &reason)) {
        start_room(connection, rig);
    } else if (ending) {
        disconnect(connection, &reason);
    }
}

static int catch_stop_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return signalfd(-1, &signals, SFD_CLOEXEC);
}

bool fw_rig_run_live(FwRig *rig, FwError *error)
{
    Connection connection = {.settings = host_settings(rig)};
    if (!fw_host_check(&connection.settings, error)) {
        return false;
    }
    const int remote = fw_rig_remote_open(rig->port, error);
    if (remote < 0) {
        return false;
    }
    enum {
        STOP,
        REMOTE,
        HOST
    };
    struct pollfd watched[] = {[STOP] = {catch_stop_signals(), POLLIN, 0},
                               [REMOTE] = {remote, POLLIN, 0},
                               [HOST] = {-1, POLLIN, 0}};
    while (!watched[STOP].revents) {
        if (!connection.host) {
            try_to_connect(&connection, rig);
        }
        set_freewheel(&connection, rig->freewheel);
        watched[HOST].fd = connection.host ? fw_host_descriptor(connection.host) : -1;
        poll(watched, FW_COUNT(watched), connection.host ? -1 : RETRY_MILLISECONDS);

        if (watched[HOST].revents) {
            follow_host(&connection, rig);
        }
        if (watched[REMOTE].revents) {
            fw_rig_remote_serve(remote, rig, connection.simulator);
        }
    }
    set_freewheel(&connection, false);
    disconnect(&connection, NULL);
    close(watched[STOP].fd);
    close(remote);
    return true;
}
