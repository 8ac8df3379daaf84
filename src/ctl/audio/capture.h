/*
 * The daemon's hold on a job's capture buffer. The job can write to that memory at any time, so all
 * that steers the audio thread is checked once and kept here.
 */
#pragma once

#include "ctl/audio/capture_buffer.h"

typedef struct FwCapture {
    FwCaptureBuffer *shared; /**< Only its samples are read. */
    size_t bytes;

    size_t frames;
    size_t channel;
    FwCaptureRoute route;
    bool endless;
    float feed[FW_MAX_CHANNELS];
    size_t reference;
    size_t own_first;
    size_t own_end;

    size_t position;      /**< The audio thread's own. */
    atomic_bool finished; /**< The last thing that the audio thread touches. */
} FwCapture;

/** Maps it with every page present, so that the audio thread never waits for one. */
FwCapture *fw_capture_new(int fd, size_t output_count, FwError *error);
void fw_capture_free(FwCapture *capture);

static inline float *fw_capture_track(const FwCapture *capture, FwTrack track)
{
    return capture->shared->samples + (size_t)track * capture->frames;
}
