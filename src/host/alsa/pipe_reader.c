#include "host/alsa/pipe_reader.h"

#include "base/numbers.h"
#include "host/scheduling.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NAP_MICROSECONDS = 10000,
    POLL_MILLISECONDS = 100,
    PIPE_MODE = 0666, /**< Players run as other users, and MPD opens a pipe for reading too. */
};

static bool is_same_file(int fd, const char *path)
{
    struct stat held;
    struct stat named;
    return fstat(fd, &held) == 0 && stat(path, &named) == 0 && held.st_dev == named.st_dev &&
           held.st_ino == named.st_ino;
}

/** The old descriptor is closed last, so that no writer ever finds the pipe without a reader. */
static bool open_named(FwPipeReader *reader, FwError *error)
{
    if (mkfifo(reader->path, PIPE_MODE) == 0) {
        chmod(reader->path, PIPE_MODE);
    }
    const int cause = errno;
    struct stat status;
    if (stat(reader->path, &status) < 0) {
        errno = cause;
        return FW_FAIL_SYSTEM(error, "cannot make the pipe %.200s", reader->path);
    }
    if (!S_ISFIFO(status.st_mode)) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "%.200s is not a named pipe; remove it, and one is made", reader->path);
    }
    const int fd = open(reader->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0) {
        return FW_FAIL_SYSTEM(error, "cannot open the pipe %.200s", reader->path);
    }
    if (reader->memory->has_pipe) {
        close(reader->memory->pipe);
    }
    reader->memory->has_pipe = true;
    reader->memory->pipe = fd;
    return true;
}

static bool check_standard_input(FwError *error)
{
    struct stat status;
    return (fstat(STDIN_FILENO, &status) == 0 &&
            (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode) || S_ISREG(status.st_mode))) ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "standard input is no pipe or file; start it as PLAYER | flatwave serve");
}

bool fw_pipe_reader_open(FwPipeReader *reader, FwError *error)
{
    reader->ring = calloc(reader->capacity_frames, reader->frame_bytes);
    if (!reader->ring) {
        return FW_FAIL_MEMORY(error);
    }
    if (!reader->path) {
        return check_standard_input(error);
    }
    return (reader->memory->has_pipe && is_same_file(reader->memory->pipe, reader->path)) ||
           open_named(reader, error);
}

/** `over` tells that no more will come from this writer. */
static size_t bytes_waiting(int fd, short events, bool *over)
{
    struct stat status;
    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode)) {
        *over = true;
        return (size_t)fw_clamp((double)(status.st_size - lseek(fd, 0, SEEK_CUR)), 0, INT32_MAX);
    }
    int bytes = 0;
    *over = ioctl(fd, FIONREAD, &bytes) < 0 || events & (POLLHUP | POLLRDHUP | POLLERR);
    return (size_t)bytes;
}

static void see_writer_off(FwPipeReader *reader, int fd, size_t stray_bytes)
{
    unsigned char stray[FW_MAX_CHANNELS * sizeof(float)];
    if (stray_bytes > 0) {
        (void)!read(fd, stray, stray_bytes);
    }
    /* Only a new descriptor sleeps until the next writer comes. */
    if (!reader->path) {
        reader->ended = true;
    } else if (!open_named(reader, NULL)) {
        usleep(1000 * POLL_MILLISECONDS);
    }
}

static void read_some(FwPipeReader *reader)
{
    const int fd = reader->path ? reader->memory->pipe : STDIN_FILENO;
    struct pollfd watched = {fd, POLLIN | POLLRDHUP, 0};
    if (poll(&watched, 1, POLL_MILLISECONDS) <= 0) {
        /* MPD removes the pipe that it has made when it ends, and makes another. */
        if (reader->path && !is_same_file(fd, reader->path)) {
            open_named(reader, NULL);
        }
        return;
    }
    bool over;
    const size_t bytes = bytes_waiting(fd, watched.revents, &over);
    const size_t written = reader->written_frames;
    const size_t at = written % reader->capacity_frames;
    const size_t room = reader->capacity_frames - fw_max_size(written - reader->read_frames, at);
    const size_t frames = fw_min_size(bytes / reader->frame_bytes, room);
    if (over && bytes < reader->frame_bytes) {
        see_writer_off(reader, fd, bytes);
        return;
    }
    const ssize_t got =
        frames ? read(fd, reader->ring + at * reader->frame_bytes, frames * reader->frame_bytes)
               : 0;
    if (got > 0) {
        reader->written_frames = written + (size_t)got / reader->frame_bytes;
    } else {
        usleep(NAP_MICROSECONDS);
    }
}

static void *run(void *context)
{
    FwPipeReader *reader = context;
    while (!reader->stopping && !reader->ended) {
        read_some(reader);
    }
    return NULL;
}

bool fw_pipe_reader_start(FwPipeReader *reader, int priority, FwError *error)
{
    errno = fw_scheduling_spawn(&reader->thread, priority, run, reader);
    reader->started = errno == 0;
    return reader->started || FW_FAIL_SYSTEM(error, "cannot start the pipe's thread");
}

void fw_pipe_reader_close(FwPipeReader *reader)
{
    if (reader->started) {
        reader->stopping = true;
        pthread_join(reader->thread, NULL);
    }
    free(reader->ring);
}
