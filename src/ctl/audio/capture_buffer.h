/* A stimulus and its recording, in memory that a job's process shares with the audio thread. */
#pragma once

#include "base/error.h"
#include "base/numbers.h"

#include <stdatomic.h>

typedef enum FwCaptureRoute {
    FW_ROUTE_DIRECT,  /**< Straight to the output stage, past the profile. */
    FW_ROUTE_THROUGH, /**< Into the inputs, and so through the live profile. */
    FW_ROUTE_SUM,     /**< The same, and out of every output rather than one. */
    FW_ROUTE_LISTEN,  /**< No stimulus: the music goes on. */
} FwCaptureRoute;

static inline bool fw_route_feeds_inputs(FwCaptureRoute route)
{
    return route == FW_ROUTE_THROUGH || route == FW_ROUTE_SUM;
}

typedef enum FwTrack {
    FW_TRACK_STIMULUS,
    FW_TRACK_HEARD,  /**< The microphone. */
    FW_TRACK_PLAYED, /**< What left the output. Only an endless capture has it. */
} FwTrack;

typedef struct FwCaptureBuffer {
    /* The job writes these, and the stimulus, before it hands the capture over. */
    size_t frames;
    size_t channel;
    FwCaptureRoute route;
    bool endless;                /**< Goes round until it is stopped. */
    float feed[FW_MAX_CHANNELS]; /**< The stimulus's share on each input, if it goes in there. */

    /* With a timing reference, only the frames from `own_first` up to `own_end` go to `channel`. */
    size_t reference; /**< The output, from 1, that gets the rest. 0: none. */
    size_t own_first; /**< Both lie in silence, so they need not be met to the frame. */
    size_t own_end;

    /* The audio thread writes these. */
    atomic_size_t position; /**< Frames recorded so far. */
    atomic_uint xruns;
    atomic_bool limited;
    atomic_bool finished;

    float samples[];
} FwCaptureBuffer;

static inline float *fw_capture_buffer_track(FwCaptureBuffer *capture, FwTrack track)
{
    return capture->samples + (size_t)track * capture->frames;
}

/** A blank capture, and a descriptor by which another process can map it. */
FwCaptureBuffer *fw_capture_buffer_new(size_t frames, bool endless, int *fd, FwError *error);

size_t fw_capture_buffer_bytes(size_t frames, bool endless);

FwCaptureBuffer *fw_capture_buffer_map(int fd, size_t bytes, FwError *error);
void fw_capture_buffer_unmap(FwCaptureBuffer *capture);
