#include "osc/client.h"

#include "base/clock.h"
#include "base/memory.h"
#include "osc/framing.h"
#include "osc/socket.h"

#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/** Asked each second of a long wait: it shows that the daemon lives, and renews a subscription. */
#define PROBE "/status/job"

enum {
    PROBE_INTERVAL_MS = 1000
};

#define AT(field) offsetof(FwClientOptions, field)
const FwSetting fw_client_settings[] = {
    {"host", FW_SETTING_TEXT, AT(host), "HOST", .help = "where the daemon runs"},
    {"port", FW_SETTING_INTEGER, AT(port), NULL, "its OSC port", .low = 1, .high = UINT16_MAX},
    {"socket", FW_SETTING_TEXT, AT(socket), "PATH", .help = "its Unix socket, in place of those"},
    {"timeout", FW_SETTING_NUMBER, AT(timeout_s), "s", "give up after this long with no answer",
     .low = 2, .high = 3600},
    {0},
};

const FwClientOptions fw_client_defaults = {"127.0.0.1", FW_DEFAULT_PORT, "", 5};

struct FwClient {
    FwClientOptions options;
    FwMessageHandler *hear;
    void *context;
    int fd;
    FwDeframer deframer;

    double heard_s;
    double probed_s;
    int probes; /**< Those not yet answered. */
    int syncs_sent;
    int syncs_echoed;
    bool has_job;
    bool failed;
    FwError failure;
};

static bool fail_to_reach(const FwClient *client, const char *cause, FwError *error)
{
    const FwClientOptions *options = &client->options;
    if (options->socket[0]) {
        return FW_FAIL(error, FW_ERR_SYSTEM, "no answer at %s (%s); is `flatwave serve` running?",
                       options->socket, cause);
    }
    return FW_FAIL(error, FW_ERR_SYSTEM,
                   "no answer from %s port %d (%s); is `flatwave serve` running, and does it allow "
                   "this machine?",
                   options->host, options->port, cause);
}

static bool connect_local(FwClient *client, FwError *error)
{
    struct sockaddr_un address;
    if (!fw_socket_unix_address(client->options.socket, &address, error)) {
        return false;
    }
    client->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    return (client->fd >= 0 &&
            connect(client->fd, (struct sockaddr *)&address, sizeof address) == 0) ||
           fail_to_reach(client, strerror(errno), error);
}

/** The daemon listens on IPv4 unless it is told otherwise. */
static const struct addrinfo *prefer_ipv4(const struct addrinfo *first)
{
    const struct addrinfo *each = first;
    while (each->ai_family != AF_INET && each->ai_next) {
        each = each->ai_next;
    }
    return each->ai_family == AF_INET ? each : first;
}

static bool connect_udp(FwClient *client, FwError *error)
{
    char port[8];
    snprintf(port, sizeof port, "%d", client->options.port);
    struct addrinfo *found;
    const int failure = getaddrinfo(client->options.host, port,
                                    &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &found);
    if (failure) {
        return fail_to_reach(client, gai_strerror(failure), error);
    }
    const struct addrinfo *chosen = prefer_ipv4(found);
    const int queue_bytes = 1 << 20;
    client->fd = socket(chosen->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool connected =
        (client->fd >= 0 &&
         setsockopt(client->fd, SOL_SOCKET, SO_RCVBUF, &queue_bytes, sizeof queue_bytes) == 0 &&
         connect(client->fd, chosen->ai_addr, chosen->ai_addrlen) == 0) ||
        fail_to_reach(client, strerror(errno), error);
    freeaddrinfo(found);
    return connected;
}

FwClient *fw_client_new(const FwClientOptions *options, FwMessageHandler *hear, void *context,
                        FwError *error)
{
    FwClient *client = FW_NEW(FwClient, 1);
    *client = (FwClient){*options, hear, context, .fd = -1};
    if (!(options->socket[0] ? connect_local : connect_udp)(client, error)) {
        fw_client_free(client);
        return NULL;
    }
    return client;
}

void fw_client_free(FwClient *client)
{
    if (!client) {
        return;
    }
    if (client->fd >= 0) {
        close(client->fd);
    }
    free(client->deframer.packet);
    free(client);
}

static bool transmit(FwClient *client, const FwMessage *message, FwError *error)
{
    FW_SCRATCH(scratch);
    size_t size;
    unsigned char *packet = fw_message_encode(message, &size);
    unsigned char *bytes = packet;
    if (client->options.socket[0]) {
        bytes = FW_TAKE(&scratch, unsigned char, fw_frame_greatest_size(size));
        size = fw_frame(FW_FRAMING_LENGTH, packet, size, bytes);
    }
    const bool sent = send(client->fd, bytes, size, MSG_NOSIGNAL) == (ssize_t)size ||
                      fail_to_reach(client, strerror(errno), error);
    free(packet);
    return sent;
}

static void note_failure(FwClient *client, const char *text)
{
    if (!client->failed) {
        fw_error_set(&client->failure, FW_ERR_REFUSED, "%s", text);
    }
    client->failed = true;
}

static void take_message(void *context, const FwMessage *message)
{
    FwClient *client = context;
    const char *address = message->address;
    if (strcmp(address, "/sync") == 0) {
        client->syncs_echoed = (int)fw_message_number(message, 0);
    } else if (strcmp(address, "/error") == 0) {
        note_failure(client, fw_message_text(message, 0));
    } else if (strcmp(address, "/job/accepted") == 0) {
        client->has_job = true;
        client->probes = 0;
    } else if (strcmp(address, "/job/failed") == 0 && client->has_job) {
        client->has_job = false;
        note_failure(client, fw_message_text(message, 1));
    } else if (strcmp(address, PROBE) == 0 && client->probes > 0) {
        client->probes--;
        if (client->has_job && !fw_message_text(message, 0)[0]) {
            client->has_job = false;
            note_failure(client, "the job has ended, but its result was lost on the way");
        }
    } else {
        client->has_job &= strcmp(address, "/job/done") != 0;
        client->hear(client->context, message);
    }
}

static void take_packet(void *context, const void *packet, size_t size)
{
    fw_packet_decode(packet, size, take_message, context, NULL);
}

static bool receive(FwClient *client, FwError *error)
{
    unsigned char bytes[FW_OSC_MAX_DATAGRAM];
    const ssize_t size = recv(client->fd, bytes, sizeof bytes, 0);
    if (size <= 0) {
        return fail_to_reach(client, size < 0 ? strerror(errno) : "it hung up", error);
    }
    client->heard_s = fw_clock_seconds();
    if (client->options.socket[0]) {
        return fw_deframe(&client->deframer, bytes, (size_t)size, take_packet, client, error);
    }
    take_packet(client, bytes, (size_t)size);
    return true;
}

static bool take_turn(FwClient *client, FwError *error)
{
    if (poll(&(struct pollfd){client->fd, POLLIN, 0}, 1, PROBE_INTERVAL_MS) > 0) {
        if (!receive(client, error)) {
            return false;
        }
    } else if (client->probes > 0 &&
               fw_clock_seconds() - client->heard_s > client->options.timeout_s) {
        return fail_to_reach(client, "timed out", error);
    }
    if (1000 * (fw_clock_seconds() - client->probed_s) < PROBE_INTERVAL_MS) {
        return true;
    }
    client->probed_s = fw_clock_seconds();
    client->probes++;
    return transmit(client, &(FwMessage){.address = PROBE}, error);
}

static bool pass_on_failure(FwClient *client, FwError *error)
{
    const bool failed = client->failed;
    client->failed = false;
    return !failed || FW_FAIL(error, client->failure.status, "%s", client->failure.message);
}

bool fw_client_request(FwClient *client, const FwMessage *message, FwError *error)
{
    client->heard_s = client->probed_s = fw_clock_seconds();
    client->syncs_sent++;
    bool linked = transmit(client, message, error) &&
                  transmit(client, FW_MESSAGE("/sync", FW_NUMBER(client->syncs_sent)), error);
    while (linked && client->syncs_echoed != client->syncs_sent && !client->failed) {
        linked = take_turn(client, error);
    }
    return linked && pass_on_failure(client, error);
}

bool fw_client_has_job(const FwClient *client)
{
    return client->has_job;
}

bool fw_client_listen(FwClient *client, FwError *error)
{
    return take_turn(client, error) && pass_on_failure(client, error);
}
