#include "ctl/audio/capture_buffer.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

size_t fw_capture_buffer_bytes(size_t frames, bool endless)
{
    return sizeof(FwCaptureBuffer) + (endless ? 3 : 2) * frames * sizeof(float);
}

FwCaptureBuffer *fw_capture_buffer_map(int fd, size_t bytes, FwError *error)
{
    FwCaptureBuffer *capture =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd, 0);
    if (capture == MAP_FAILED) {
        fw_error_set_system(error, "there is no memory for the recording");
        return NULL;
    }
    mlock(capture, bytes); /* Where that is allowed. */
    return capture;
}

FwCaptureBuffer *fw_capture_buffer_new(size_t frames, bool endless, int *fd, FwError *error)
{
    const size_t bytes = fw_capture_buffer_bytes(frames, endless);
    *fd = memfd_create("flatwave-capture", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (*fd < 0 || fallocate(*fd, 0, 0, (off_t)bytes) != 0 ||
        fcntl(*fd, F_ADD_SEALS, F_SEAL_SHRINK) != 0) {
        fw_error_set_system(error, "there is no memory for the recording");
    } else {
        FwCaptureBuffer *capture = fw_capture_buffer_map(*fd, bytes, error);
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
        munmap(capture, fw_capture_buffer_bytes(capture->frames, capture->endless));
    }
}
