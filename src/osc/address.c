#include "osc/address.h"

#include "base/setting.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ADDRESS_BITS = 128,
    MAPPED_PREFIX_BITS = 96,
    LOOPBACK_PREFIX_BITS = MAPPED_PREFIX_BITS + 8,
};

static struct in6_addr host_of(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6) {
        return ((const struct sockaddr_in6 *)address)->sin6_addr;
    }
    struct in6_addr mapped = {.s6_addr = {[10] = 0xFF, [11] = 0xFF}};
    mapped.s6_addr32[3] = ((const struct sockaddr_in *)address)->sin_addr.s_addr;
    return mapped;
}

bool fw_address_parse(const char *text, int port, FwSocketAddress *address, FwError *error)
{
    *address = (FwSocketAddress){.v6 = {0}};
    if (inet_pton(AF_INET, strcmp(text, "localhost") == 0 ? "127.0.0.1" : text,
                  &address->v4.sin_addr) == 1) {
        address->any.sa_family = AF_INET;
    } else if (inet_pton(AF_INET6, text, &address->v6.sin6_addr) == 1) {
        address->any.sa_family = AF_INET6;
    } else {
        return FW_FAIL(error, FW_ERR_OPTION, "\"%.60s\" is not a numeric IP address", text);
    }
    *address = fw_address_with_port(*address, port);
    return true;
}

/** 127.0.0.0/8 or ::1. */
static bool is_loopback(const struct in6_addr *host)
{
    return IN6_IS_ADDR_LOOPBACK(host) ||
           (IN6_IS_ADDR_V4MAPPED(host) && host->s6_addr[12] == IN_LOOPBACKNET);
}

/** 127.0.0.1 or ::1. */
static bool is_localhost(const struct in6_addr *host)
{
    return IN6_IS_ADDR_LOOPBACK(host) ||
           (IN6_IS_ADDR_V4MAPPED(host) && host->s6_addr32[3] == htonl(INADDR_LOOPBACK));
}

bool fw_address_is_loopback(const struct sockaddr *address)
{
    const struct in6_addr host = host_of(address);
    return is_loopback(&host);
}

bool fw_address_same_host(const FwSocketAddress *a, const FwSocketAddress *b)
{
    const struct in6_addr hosts[] = {host_of(&a->any), host_of(&b->any)};
    return IN6_ARE_ADDR_EQUAL(&hosts[0], &hosts[1]);
}

socklen_t fw_address_size(const FwSocketAddress *address)
{
    return address->any.sa_family == AF_INET6 ? sizeof address->v6 : sizeof address->v4;
}

/* Both families keep the port in the same place. */
int fw_address_port(const FwSocketAddress *address)
{
    return ntohs(address->v4.sin_port);
}

FwSocketAddress fw_address_with_port(FwSocketAddress address, int port)
{
    address.v4.sin_port = htons((uint16_t)port);
    return address;
}

static bool parse_network(char *text, FwSubnet *network, FwError *error)
{
    FwSocketAddress address;
    if (!fw_address_parse(strsep(&text, "/"), 0, &address, error)) {
        return false;
    }
    const int skipped = address.any.sa_family == AF_INET ? MAPPED_PREFIX_BITS : 0;
    const FwSetting length = {.type = FW_SETTING_INTEGER, .high = ADDRESS_BITS - skipped};
    int bits = ADDRESS_BITS - skipped;
    if (text && !fw_setting_parse(&length, &bits, text, error)) {
        return FW_FAIL_IN(error, "the length after the slash");
    }
    *network = (FwSubnet){host_of(&address.any), (unsigned)(bits + skipped)};
    return true;
}

bool fw_allow_list_add(FwAllowList *list, const char *text, FwError *error)
{
    char copy[FW_TEXT_SIZE];
    snprintf(copy, sizeof copy, "%s", text);
    char *rest;
    for (char *word = strtok_r(copy, " ,\t", &rest); word; word = strtok_r(NULL, " ,\t", &rest)) {
        if (list->count == FW_MAX_ALLOWED_NETWORKS) {
            return FW_FAIL(error, FW_ERR_OPTION, "more than %zu networks", list->count);
        }
        if (!parse_network(word, &list->networks[list->count], error)) {
            return false;
        }
        list->count++;
    }
    return true;
}

static bool contains(const FwSubnet *network, const struct in6_addr *host)
{
    for (unsigned bit = 0; bit < network->bits; bit++) {
        if ((network->prefix.s6_addr[bit / 8] ^ host->s6_addr[bit / 8]) & (0x80U >> bit % 8)) {
            return false;
        }
    }
    return true;
}

bool fw_allow_list_admits(const FwAllowList *list, const struct sockaddr *address)
{
    const struct in6_addr host = host_of(address);
    for (size_t i = 0; i < list->count; i++) {
        if (contains(&list->networks[i], &host)) {
            return true;
        }
    }
    return list->count > 0 ? is_localhost(&host) : is_loopback(&host);
}

bool fw_allow_list_names_other_machines(const FwAllowList *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const FwSubnet *network = &list->networks[i];
        if (!is_loopback(&network->prefix) || network->bits < LOOPBACK_PREFIX_BITS) {
            return true;
        }
    }
    return false;
}
