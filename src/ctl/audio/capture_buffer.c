#include "ctl/audio/capture_buffer.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t size_in_bytes(size_t frames, bool endless)
{
    return sizeof(FwTape) + (endless ? 3 : 2) * frames * sizeof(float);
}

FwTape *fw_tape_map(int fd, FwError *error)
{
    struct stat status;
    FwTape *tape = fstat(fd, &status) != 0
                       ? MAP_FAILED
                       : mmap(NULL, (size_t)status.st_size, PROT_READ | PROT_WRITE,
                              MAP_SHARED | MAP_POPULATE, fd, 0);
    if (tape == MAP_FAILED) {
        fw_error_set_system(error, "there is no memory for the recording");
        return NULL;
    }
    mlock(tape, (size_t)status.st_size); /* Where that is allowed. */
    return tape;
}

FwTape *fw_tape_new(size_t frames, bool endless, int *fd, FwError *error)
{
    *fd = memfd_create("flatwave-tape", MFD_CLOEXEC);
    if (*fd < 0 || fallocate(*fd, 0, 0, (off_t)size_in_bytes(frames, endless)) != 0) {
        fw_error_set_system(error, "there is no memory for the recording");
    } else {
        FwTape *tape = fw_tape_map(*fd, error);
        if (tape) {
            tape->frames = frames;
            tape->endless = endless;
            return tape;
        }
    }
    if (*fd >= 0) {
        close(*fd);
    }
    return NULL;
}

void fw_tape_unmap(FwTape *tape)
{
    if (tape) {
        munmap(tape, size_in_bytes(tape->frames, tape->endless));
    }
}
