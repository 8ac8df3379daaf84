#include "osc/socket.h"

#include "base/numbers.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BACKLOG = 16
};

static int give_up(int fd)
{
    if (fd >= 0) {
        close(fd);
    }
    return -1;
}

int fw_socket_listen(const FwSocketAddress *address, int type, FwError *error)
{
    const bool stream = type == SOCK_STREAM;
    const int reuse = stream; /* On UDP it would let two daemons share a port. */
    const int fd = socket(address->any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse) != 0 ||
        bind(fd, &address->any, fw_address_size(address)) != 0 ||
        (stream && listen(fd, BACKLOG) != 0)) {
        fw_error_set_system(error, "cannot listen on %s port %d", stream ? "TCP" : "UDP",
                            fw_address_port(address));
        return give_up(fd);
    }
    return fd;
}

bool fw_socket_unix_address(const char *path, struct sockaddr_un *address, FwError *error)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    const int room = sizeof address->sun_path;
    return snprintf(address->sun_path, (size_t)room, "%s", path) < room ||
           FW_FAIL(error, FW_ERR_OPTION, "%s: a socket's path has at most %d bytes", path,
                   room - 1);
}

static bool is_abandoned(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode)) {
        return false;
    }
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const bool refused = fd >= 0 &&
                         connect(fd, (const struct sockaddr *)address, sizeof *address) != 0 &&
                         errno == ECONNREFUSED;
    give_up(fd);
    return refused;
}

int fw_socket_listen_unix(const char *path, FwError *error)
{
    struct sockaddr_un address;
    if (!fw_socket_unix_address(path, &address, error)) {
        return -1;
    }
    if (is_abandoned(&address)) {
        unlink(path);
    }
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0 || bind(fd, (const struct sockaddr *)&address, sizeof address) != 0 ||
        chmod(path, 0660) != 0 || listen(fd, BACKLOG) != 0) {
        fw_error_set_system(error, "cannot listen on %s", path);
        return give_up(fd);
    }
    return fd;
}

void fw_socket_tune(int fd)
{
    static const struct {
        int level, name, value;
    } options[] = {
        {IPPROTO_TCP, TCP_NODELAY, 1},          {SOL_SOCKET, SO_KEEPALIVE, 1},
        {IPPROTO_TCP, TCP_KEEPIDLE, 30},        {IPPROTO_TCP, TCP_KEEPINTVL, 10},
        {IPPROTO_TCP, TCP_USER_TIMEOUT, 60000}, {SOL_SOCKET, SO_SNDBUF, 64 << 10},
    };
    for (size_t i = 0; i < FW_COUNT(options); i++) {
        setsockopt(fd, options[i].level, options[i].name, &options[i].value, sizeof(int));
    }
}
