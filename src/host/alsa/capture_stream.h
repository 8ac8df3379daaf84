/*
 * A capture on a clock of its own, delivered in the playback's periods at a steady latency.
 *
 * Its keeper opens, starts and attaches it. From then on it is the audio thread's, which reads it
 * without ever waiting, and detaches it when it needs anything more: preparing a card again can
 * take longer than the music has.
 */
#pragma once

#include "base/varispeed.h"
#include "host/alsa/follower.h"
#include "host/alsa/gap.h"
#include "host/alsa/pcm.h"
#include "host/alsa/rate_meter.h"

#include <stdatomic.h>

/** Whose the PCM is while the stream is attached. */
typedef enum FwPcmHolder {
    FW_HELD_BY_NOBODY,
    FW_HELD_BY_AUDIO,
    FW_HELD_BY_KEEPER,
    FW_HELD_NO_MORE, /**< It is closed, and its last frames await the audio thread. */
} FwPcmHolder;

typedef enum FwCaptureCondition {
    FW_CAPTURE_FLOWING,
    FW_CAPTURE_SEEKING, /**< Its rate is not known yet. */
    FW_CAPTURE_STALLED,
} FwCaptureCondition;

/** How a stream is to be read. */
typedef struct FwCapturePlan {
    FwChannelMap map;
    double slack_seconds; /**< Added latency, for clocks to wander in. */
    double junk_seconds;  /**< So much before a recall is not to be played. */
    bool metered;         /**< Its rate may change unannounced, so it is silent until measured. */
    bool prompt;          /**< A player has just begun: pass its sound from the first frame. */
    bool steered;         /**< Ask for a `speed`, and leave the samples as they are. */
} FwCapturePlan;

/** A zeroed one is closed. */
typedef struct FwCaptureStream {
    atomic_bool attached;
    atomic_bool dismissed; /**< The keeper wants it back, at once. */
    atomic_bool recalled;  /**< The keeper wants the PCM, and the queue is to play out. */
    _Atomic FwPcmHolder holder;
    _Atomic FwCaptureCondition condition;
    atomic_bool steered;
    atomic_int speed_ppm; /**< How much faster its clock should run. */
    /* Whoever passes the news on clears these. */
    atomic_bool changed; /**< `condition` or `steered` has. */
    atomic_bool speed_changed;

    FwPcm pcm;
    FwPcmShape shape;
    FwPcmShape playback;
    FwCapturePlan plan;
    FwVarispeed *queue;
    float *drained[FW_MAX_CHANNELS + 1];
    size_t last_frames; /**< In `drained`, with FW_HELD_NO_MORE. */

    FwFollower follower;
    FwRateMeter meter;
    FwGap gap;
    uint64_t queued_frames;
    uint64_t sounding_frames; /**< Of those, up to the last block that was not digital silence. */
    double target_frames;
    double offset_frames; /**< From the target: let be, and worked off too slowly to hear. */
    double late_frames;   /**< The part of that which a slow opening has added. */
    bool offset_due;
    int stray_windows;
    bool in_place;    /**< The latency is on target, and sound is flowing. */
    bool interrupted; /**< It has lost its place. The audio thread's caller clears this. */
    bool playing_out;

    /* Why it was detached. */
    int failure;
    unsigned measured_hz;
} FwCaptureStream;

/** Negotiates an open capture, at the rate nearest to `wanted` and with the playback's periods. */
bool fw_capture_negotiate(FwPcm *pcm, const FwPcmShape *playback, FwPcmShape wanted,
                          FwError *error);

/** Prepares and starts a negotiated one. */
bool fw_capture_start(FwPcm *pcm, FwError *error);

/** From such a capture to the playback, in playback frames. */
size_t fw_capture_latency(const FwPcmShape *own, const FwPcmShape *playback, double slack_seconds);

/** Takes over the started `pcm`, even if it fails. The clock's drift is remembered from before. */
bool fw_capture_stream_attach(FwCaptureStream *stream, FwPcm *pcm, const FwPcmShape *playback,
                              const FwCapturePlan *plan, FwError *error);

/**
 * Closes the PCM of an attached stream now. The audio thread, which `doorbell` wakes, detaches it
 * once its last frame has been played.
 */
void fw_capture_stream_recall(FwCaptureStream *stream, int doorbell);

/** Only while it is not attached. */
void fw_capture_stream_free(FwCaptureStream *stream);

/* The rest is the audio thread's. */

/**
 * At every waking, with the playback's position: reads what has come. Gives the PCM to wait on, or
 * NULL, and then holds it until fw_capture_stream_let_go().
 */
FwPcm *fw_capture_stream_collect(FwCaptureStream *stream, double played_frames);
void fw_capture_stream_let_go(FwCaptureStream *stream);

/** The playback's position has jumped. With `unbroken`, its sound has not. */
void fw_capture_stream_realign(FwCaptureStream *stream, bool unbroken);

/** Where the playback is, in its own frames. */
typedef struct FwPlaybackPosition {
    double played;
    double written;
} FwPlaybackPosition;

/** One playback period, while it is attached. With `steady`, the resampling step stands still. */
void fw_capture_stream_take(FwCaptureStream *stream, FwPlaybackPosition position, bool steady,
                            float *const *channels);

/** After that: whether it is to be detached, which is done by clearing `attached`. */
bool fw_capture_stream_is_spent(const FwCaptureStream *stream);
