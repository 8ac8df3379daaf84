/* Network addresses, and which of them may control the daemon. */
#pragma once

#include "base/error.h"

#include <netinet/in.h>
#include <stddef.h>
#include <sys/socket.h>

enum {
    FW_DEFAULT_PORT = 7770,
    FW_MAX_ALLOWED_NETWORKS = 32,
};

typedef union FwSocketAddress {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} FwSocketAddress;

/** IPv4 is held in its IPv6-mapped form. */
typedef struct FwSubnet {
    struct in6_addr prefix;
    unsigned bits;
} FwSubnet;

/** 127.0.0.1 and ::1 are always allowed, and all of loopback while the list is empty. */
typedef struct FwAllowList {
    FwSubnet networks[FW_MAX_ALLOWED_NETWORKS];
    size_t count;
} FwAllowList;

/** Adds addresses or networks such as 192.168.1.0/24, separated by spaces or commas. */
bool fw_allow_list_add(FwAllowList *list, const char *text, FwError *error);
bool fw_allow_list_admits(const FwAllowList *list, const struct sockaddr *address);
bool fw_allow_list_names_other_machines(const FwAllowList *list);

/** Reads a numeric IPv4 or IPv6 address, or "localhost". Nothing is looked up. */
bool fw_address_parse(const char *text, int port, FwSocketAddress *address, FwError *error);
bool fw_address_is_loopback(const struct sockaddr *address);
bool fw_address_same_host(const FwSocketAddress *a, const FwSocketAddress *b);
socklen_t fw_address_size(const FwSocketAddress *address);
int fw_address_port(const FwSocketAddress *address);
FwSocketAddress fw_address_with_port(FwSocketAddress address, int port);
