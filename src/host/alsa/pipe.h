/*
 * Music from a pipe, delivered in the playback's periods.
 *
 * A writer that is ahead blocks, and so takes the playback's pace. One that keeps its own time is
 * given a head start, and is resampled as far as it takes to keep that.
 */
#pragma once

#include "base/varispeed.h"
#include "host/alsa/pcm.h"
#include "host/alsa/pipe_reader.h"

/** Watches how much waits in the ring, and so how a writer's clock drifts. */
typedef struct FwPipePace {
    double elapsed_seconds; /**< In the window at hand, as are the next two. */
    double least_seconds;
    bool blocked;
    double usual_seconds; /**< The least of the first window in which it never blocked; or NAN. */
    double trim;          /**< How much faster to read: 1e-6 is 1 ppm. */
} FwPipePace;

/** A zeroed one is closed. */
typedef struct FwPipe {
    FwPipeReader reader;
    const FwWiring *wiring;
    FwChannelMap map;
    FwPcmShape playback;
    FwVarispeed *queue;
    float *decoded[FW_MAX_CHANNELS];
    size_t decoded_capacity;

    atomic_bool flowing;
    atomic_bool resampled;
    bool ended; /**< As last seen. */
    double waited_seconds;
    FwPipePace pace;
} FwPipe;

/** `wiring` must outlive it. */
bool fw_pipe_open(FwPipe *pipe, const FwWiring *wiring, FwHostMemory *memory,
                  const FwPcmShape *playback, FwError *error);
void fw_pipe_close(FwPipe *pipe);

/** From the ring's end to the playback, in playback frames. */
size_t fw_pipe_latency(const FwPipe *pipe);

/** Realtime. One playback period. Gives whether `flowing`, `resampled` or `ended` has changed. */
bool fw_pipe_take(FwPipe *pipe, float *const *channels);

/** Realtime. Call it every `seconds`, with how much is waiting and whether the ring is full. */
void fw_pipe_pace_note(FwPipePace *pace, double seconds, double waiting_seconds, bool full);
