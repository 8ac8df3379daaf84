/*
 * A capture stream, delivered in the playback stream's periods.
 *
 * On a shared clock it is read a period at a time, untouched. On a clock of its own it is drained
 * into a resampler; it may then overrun or stall, and is silent until it has found its place again.
 */
#pragma once

#include "base/varispeed.h"
#include "host/alsa/follower.h"
#include "host/alsa/pcm.h"

/** Fill in `pcm`, `picks` and `count`, and zero the rest. A zeroed one is closed. */
typedef struct FwCaptureStream {
    FwPcm pcm;
    size_t picks[FW_MAX_CHANNELS + 1]; /**< The card's channels that are wanted. */
    size_t count;
    bool shares_clock;

    const FwPcm *playback;
    FwVarispeed *queue;
    FwFollower follower;
    double target_frames;
    bool in_place;       /**< The latency is on target, and sound is flowing. */
    bool interrupted;    /**< It has lost its place. The reader clears this. */
    size_t faded_frames; /**< Of the fade that follows finding it. */
    float *drained[FW_MAX_CHANNELS + 1];
} FwCaptureStream;

/** Negotiates the open `pcm`. `slack_seconds` is added latency, for clocks to wander in. */
bool fw_capture_stream_configure(FwCaptureStream *source, const FwPcm *playback,
                                 FwSampleFormat format, double slack_seconds, FwError *error);
void fw_capture_stream_close(FwCaptureStream *source);

/** From this capture to the playback, in playback frames. */
size_t fw_capture_stream_latency(const FwCaptureStream *source, bool resampled);

/** Realtime. After fw_pcm_prepare(). */
int fw_capture_stream_start(FwCaptureStream *source);

/** Realtime. Whether it is being resampled. Known once it has started. */
bool fw_capture_stream_is_resampled(const FwCaptureStream *source);

/**
 * Realtime. Call it at every waking, with the playback's position. Gives 1 if
 * fw_capture_stream_take() may follow, 0 if not yet, or an error code.
 */
int fw_capture_stream_collect(FwCaptureStream *source, double played_frames);

/** Realtime. One playback period. With `steady`, the resampling step does not change. */
int fw_capture_stream_take(FwCaptureStream *source, float *const *channels, bool steady);
