#include "ctl/audio/capture.h"

#include "base/memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_sound(const FwCapture *capture, size_t output_count)
{
    bool finite = true;
    for (size_t input = 0; input < FW_MAX_CHANNELS; input++) {
        finite &= isfinite(capture->feed[input]) != 0;
    }
    return finite && capture->channel < output_count && capture->reference <= output_count &&
           capture->route <= FW_ROUTE_LISTEN && capture->frames > 0 &&
           capture->frames <= capture->bytes / sizeof(float) / 3 * 2 &&
           fw_capture_buffer_bytes(capture->frames, capture->endless) <= capture->bytes;
}

/** Unless it is sealed, the job could shorten the file under the audio thread. */
static bool read_plan(int fd, FwCapture *capture)
{
    const int seals = fcntl(fd, F_GET_SEALS);
    struct stat status;
    union {
        FwCaptureBuffer fields;
        unsigned char bytes[sizeof(FwCaptureBuffer)];
    } header;
    if (seals < 0 || !(seals & F_SEAL_SHRINK) || fstat(fd, &status) != 0 ||
        pread(fd, &header, sizeof header, 0) != sizeof header) {
        return false;
    }
    capture->bytes = (size_t)status.st_size;
    capture->frames = header.fields.frames;
    capture->channel = header.fields.channel;
    capture->reference = header.fields.reference;
    capture->own_first = header.fields.own_first;
    capture->own_end = header.fields.own_end;
    capture->route = header.fields.route;
    capture->endless = header.bytes[offsetof(FwCaptureBuffer, endless)] != 0;
    for (size_t input = 0; input < FW_MAX_CHANNELS; input++) {
        capture->feed[input] = header.fields.feed[input];
    }
    return true;
}

FwCapture *fw_capture_new(int fd, size_t output_count, FwError *error)
{
    FwCapture *capture = FW_NEW(FwCapture, 1);
    if (read_plan(fd, capture) && is_sound(capture, output_count)) {
        capture->shared = fw_capture_buffer_map(fd, capture->bytes, error);
    } else {
        fw_error_set(error, FW_ERR_REFUSED, "the job asked for a take that cannot be");
    }
    if (!capture->shared) {
        free(capture);
        return NULL;
    }
    return capture;
}

void fw_capture_free(FwCapture *capture)
{
    if (capture) {
        munmap(capture->shared, capture->bytes);
        free(capture);
    }
}
