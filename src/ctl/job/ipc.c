#include "ctl/job/ipc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    MAX_PACKET_BYTES = 8192
};

typedef union Control {
    struct cmsghdr header;
    char room[CMSG_SPACE(sizeof(int))];
} Control;

typedef struct Delivery {
    FwIpcHandler *handle;
    void *context;
    int attachment;
} Delivery;

bool fw_ipc_send(int ipc, const FwMessage *message, int attachment)
{
    struct iovec packet;
    packet.iov_base = fw_message_encode(message, &packet.iov_len);
    Control control = {.room = {0}};
    control.header = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof attachment), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(&control.header), &attachment, sizeof attachment);

    const struct msghdr whole = {.msg_iov = &packet,
                                 .msg_iovlen = 1,
                                 .msg_control = &control,
                                 .msg_controllen = attachment >= 0 ? sizeof control : 0};
    const bool sent = sendmsg(ipc, &whole, MSG_NOSIGNAL) >= 0;
    free(packet.iov_base);
    return sent;
}

static void deliver(void *context, const FwMessage *message)
{
    const Delivery *delivery = context;
    delivery->handle(delivery->context, message, delivery->attachment);
}

bool fw_ipc_receive(int ipc, FwIpcHandler *handle, void *context)
{
    char bytes[MAX_PACKET_BYTES];
    Control control;
    struct msghdr whole = {.msg_iov = &(struct iovec){bytes, sizeof bytes},
                           .msg_iovlen = 1,
                           .msg_control = &control,
                           .msg_controllen = sizeof control};
    const ssize_t size = recvmsg(ipc, &whole, MSG_CMSG_CLOEXEC);
    if (size <= 0) {
        /* A side that ends with mail unread causes one ECONNRESET, ahead of its last words. */
        return size < 0 && (errno == EAGAIN || errno == EINTR || errno == ECONNRESET);
    }
    Delivery delivery = {handle, context, -1};
    if (CMSG_FIRSTHDR(&whole)) {
        memcpy(&delivery.attachment, CMSG_DATA(&control.header), sizeof delivery.attachment);
    }
    return fw_packet_decode(bytes, (size_t)size, deliver, &delivery, NULL);
}

bool fw_memory_file_append(int fd, const void *bytes, size_t size, FwError *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(fd, (const char *)bytes + done, size - done);
        if (count < 0) {
            return FW_FAIL_SYSTEM(error, "cannot fill a file in memory");
        }
        done += (size_t)count;
    }
    return true;
}

int fw_memory_file(const void *bytes, size_t size, FwError *error)
{
    const int fd = memfd_create("flatwave", MFD_CLOEXEC);
    if (fd < 0) {
        fw_error_set_system(error, "cannot make a file in memory");
    } else if (!fw_memory_file_append(fd, bytes, size, error)) {
        close(fd);
        return -1;
    }
    return fd;
}
