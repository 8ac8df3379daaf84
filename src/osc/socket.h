/* Listening sockets. Each function gives a non-blocking descriptor, or -1. */
#pragma once

#include "osc/address.h"

#include <sys/un.h>

/** `type` is SOCK_DGRAM or SOCK_STREAM. */
int fw_socket_listen(const FwSocketAddress *address, int type, FwError *error);

/** A stream socket for the owner and the group. Replaces one that a dead daemon left. */
int fw_socket_listen_unix(const char *path, FwError *error);

bool fw_socket_unix_address(const char *path, struct sockaddr_un *address, FwError *error);

/** For an accepted TCP connection: no delay, and an end once the tablet sleeps or leaves. */
void fw_socket_tune(int fd);
