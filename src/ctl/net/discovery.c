#include "ctl/net/discovery.h"

#include "base/log.h"
#include "base/numbers.h"
#include "base/utf8.h"

#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/domain.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/thread-watch.h>
#include <avahi-common/timeval.h>
#include <ifaddrs.h>
#include <limits.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FIRST_RETRY_MS = 1000,
    LAST_RETRY_MS = 64000,
};

/** Once the thread runs, it alone touches this. */
struct FwDiscovery {
    char name[AVAHI_LABEL_MAX];
    FwSocketAddress osc;
    int http_port;

    AvahiThreadedPoll *thread;
    AvahiTimeout *retry;
    unsigned retry_ms;
    AvahiClient *client;
    AvahiEntryGroup *group; /* belongs to the client */
};

static void start_over_later(FwDiscovery *discovery)
{
    struct timeval when;
    avahi_threaded_poll_get(discovery->thread)
        ->timeout_update(discovery->retry, avahi_elapse_time(&when, discovery->retry_ms, 0));
    if (discovery->retry_ms < LAST_RETRY_MS) {
        discovery->retry_ms *= 2;
    }
}

static void take_another_name(FwDiscovery *discovery)
{
    char *name = avahi_alternative_service_name(discovery->name);
    snprintf(discovery->name, sizeof discovery->name, "%s", name);
    avahi_free(name);
}

static bool is_wildcard(const FwSocketAddress *address)
{
    return address->any.sa_family == AF_INET ? address->v4.sin_addr.s_addr == htonl(INADDR_ANY)
                                             : IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
}

/** 0 if no interface has the address. */
static AvahiIfIndex interface_of(const FwSocketAddress *address)
{
    struct ifaddrs *all;
    if (is_wildcard(address)) {
        return AVAHI_IF_UNSPEC;
    }
    if (getifaddrs(&all) != 0) {
        return 0;
    }
    unsigned index = 0;
    for (const struct ifaddrs *next = all; next && index == 0; next = next->ifa_next) {
        if (next->ifa_addr && next->ifa_addr->sa_family == address->any.sa_family) {
            FwSocketAddress own = {0};
            memcpy(&own, next->ifa_addr, fw_address_size(address));
            index = fw_address_same_host(&own, address) ? if_nametoindex(next->ifa_name) : 0;
        }
    }
    freeifaddrs(all);
    return (AvahiIfIndex)index;
}

static AvahiProtocol protocol_of(const FwSocketAddress *address)
{
    const bool both = address->any.sa_family == AF_INET6 && is_wildcard(address);
    return both ? AVAHI_PROTO_UNSPEC : avahi_af_to_proto(address->any.sa_family);
}

static int add_services(FwDiscovery *discovery)
{
    const struct {
        const char *type;
        int port;
    } services[] = {
        {"_osc._udp", fw_address_port(&discovery->osc)},
        {"_oscjson._tcp", discovery->http_port},
        {"_http._tcp", discovery->http_port},
    };
    const AvahiIfIndex interface = interface_of(&discovery->osc);
    int status = interface != 0 ? AVAHI_OK : AVAHI_ERR_INVALID_INTERFACE;
    for (size_t i = 0; i < FW_COUNT(services) && status == AVAHI_OK; i++) {
        if (services[i].port != 0) {
            status = avahi_entry_group_add_service(
                discovery->group, interface, protocol_of(&discovery->osc), 0, discovery->name,
                services[i].type, NULL, NULL, (uint16_t)services[i].port, "txtvers=1", NULL);
        }
    }
    return status;
}

static void announce(FwDiscovery *discovery)
{
    int status;
    for (;;) {
        avahi_entry_group_reset(discovery->group);
        status = add_services(discovery);
        if (status != AVAHI_ERR_COLLISION) {
            break;
        }
        take_another_name(discovery);
    }
    if (status != AVAHI_OK || avahi_entry_group_commit(discovery->group) != AVAHI_OK) {
        start_over_later(discovery);
    }
}

static void on_group_state(AvahiEntryGroup *group, AvahiEntryGroupState state, void *context)
{
    (void)group;
    FwDiscovery *discovery = context;
    if (state == AVAHI_ENTRY_GROUP_ESTABLISHED) {
        discovery->retry_ms = FIRST_RETRY_MS;
        fw_log_info("announced through Avahi as \"%s\"", discovery->name);
    } else if (state == AVAHI_ENTRY_GROUP_COLLISION) {
        take_another_name(discovery);
        announce(discovery);
    } else if (state == AVAHI_ENTRY_GROUP_FAILURE) {
        start_over_later(discovery);
    }
}

static void on_client_state(AvahiClient *client, AvahiClientState state, void *context)
{
    FwDiscovery *discovery = context;
    if (state == AVAHI_CLIENT_S_RUNNING) {
        if (!discovery->group) {
            discovery->group = avahi_entry_group_new(client, on_group_state, discovery);
        }
        (discovery->group ? announce : start_over_later)(discovery);
    } else if (state == AVAHI_CLIENT_FAILURE) {
        start_over_later(discovery);
    } else if (discovery->group) {
        /* The machine's name is changing, and the services point to it. */
        avahi_entry_group_reset(discovery->group);
    }
}

static void disconnect(FwDiscovery *discovery)
{
    if (discovery->client) {
        avahi_client_free(discovery->client);
    }
    discovery->client = NULL;
    discovery->group = NULL;
}

/** The client waits for Avahi by itself. Only a missing or lost D-Bus needs another try. */
static void start_over(AvahiTimeout *timeout, void *context)
{
    (void)timeout;
    FwDiscovery *discovery = context;
    disconnect(discovery);
    discovery->client = avahi_client_new(avahi_threaded_poll_get(discovery->thread),
                                         AVAHI_CLIENT_NO_FAIL, on_client_state, discovery, NULL);
    if (!discovery->client) {
        start_over_later(discovery);
    }
}

FwDiscovery *fw_discovery_new(const char *name, const FwSocketAddress *osc, int http_port)
{
    FwDiscovery *discovery = malloc(sizeof *discovery);
    if (!discovery) {
        return NULL;
    }
    *discovery = (FwDiscovery){.osc = *osc,
                               .http_port = http_port,
                               .thread = avahi_threaded_poll_new(),
                               .retry_ms = FIRST_RETRY_MS};
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host);
    snprintf(discovery->name, sizeof discovery->name, "%.32s on %.27s", name, host);
    fw_utf8_make_printable(discovery->name);

    if (discovery->thread) {
        const AvahiPoll *poll = avahi_threaded_poll_get(discovery->thread);
        discovery->retry = poll->timeout_new(poll, &(struct timeval){0}, start_over, discovery);
    }
    if (!discovery->retry || avahi_threaded_poll_start(discovery->thread) != 0) {
        fw_discovery_free(discovery);
        return NULL;
    }
    return discovery;
}

void fw_discovery_free(FwDiscovery *discovery)
{
    if (!discovery) {
        return;
    }
    if (discovery->thread) {
        avahi_threaded_poll_stop(discovery->thread);
        disconnect(discovery);
        avahi_threaded_poll_free(discovery->thread);
    }
    free(discovery);
}
