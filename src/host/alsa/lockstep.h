/*
 * A capture on the playback's own clock, read a period at a time and untouched. It is the audio
 * thread's alone, and all of this is realtime.
 *
 * One that stalls or takes another rate falls out of step: it is silent, and no longer waited for,
 * until its rate is known again.
 */
#pragma once

#include "host/alsa/capture_stream.h"

/** Besides the error codes of pcm.h. */
enum {
    FW_BACK_IN_STEP = -ERESTART, /**< Restart it with the playback. */
    FW_NEVER_IN_STEP = -ERANGE,  /**< Open both again, for `meter.rate_hz`. */
};

/** Fill in `pcm` and `map`, and zero the rest. */
typedef struct FwLockstep {
    FwPcm pcm;
    FwChannelMap map;
    _Atomic FwCaptureCondition condition; /**< Out of step unless it is flowing. */
    FwRateMeter meter;
    FwRateMeter playback_meter; /**< While out of step. */
    FwGap gap;
    double joined_seconds;
    int short_runs;
} FwLockstep;

/** After fw_pcm_prepare(), and the playback's start. */
int fw_lockstep_start(FwLockstep *lockstep);

void fw_lockstep_fall_out(FwLockstep *lockstep);

/**
 * At every waking, with the playback's position as read since `before_seconds`. Gives 1 if
 * fw_lockstep_take() may follow, 0 if not yet, or an error code.
 */
int fw_lockstep_collect(FwLockstep *lockstep, double before_seconds, double played_frames,
                        size_t period_frames);

int fw_lockstep_take(FwLockstep *lockstep, float *const *channels, size_t frames);

/** After FW_NEVER_IN_STEP: whether the playback has taken the new rate too. */
bool fw_lockstep_card_follows(const FwLockstep *lockstep);
