#include "ctl/audio/capture_buffer.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t size_in_bytes(size_t frames, bool endless)
{
    return sizeof(FwCaptureBuffer) + (endless ? 3 : 2) * frames * sizeof(float);
}

FwCaptureBuffer *fw_capture_buffer_map(int fd, FwError *error)
{
    struct stat status;
    FwCaptureBuffer *capture = fstat(fd, &status) != 0
                                   ? MAP_FAILED
                                   : mmap(NULL, (size_t)status.st_size, PROT_READ | PROT_WRITE,
                                          MAP_SHARED | MAP_POPULATE, fd, 0);
    if (capture == MAP_FAILED) {
        fw_error_set_system(error, "there is no memory for the recording");
        return NULL;
    }
    mlock(capture, (size_t)status.st_size); /* Where that is allowed. */
    return capture;
}

FwCaptureBuffer *fw_capture_buffer_new(size_t frames, bool endless, int *fd, FwError *error)
{
    *fd = memfd_create("flatwave-capture", MFD_CLOEXEC);
    if (*fd < 0 || fallocate(*fd, 0, 0, (off_t)size_in_bytes(frames, endless)) != 0) {
        fw_error_set_system(error, "there is no memory for the recording");
    } else {
        FwCaptureBuffer *capture = fw_capture_buffer_map(*fd, error);
        if (capture) {
            capture->frames = frames;
            capture->endless = endless;
            return capture;
        }
    }
    if (*fd >= 0) {
        close(*fd);
    }
    return NULL;
}

void fw_capture_buffer_unmap(FwCaptureBuffer *capture)
{
    if (capture) {
        munmap(capture, size_in_bytes(capture->frames, capture->endless));
    }
}
