/*
 * The daemon's audio callback: the engine, and around it the stimulus and the capture of a take.
 *
 *     inputs -> duck, + stimulus -> correct -> duck, + stimulus -> finish -> outputs
 *                      (through)                      (direct)
 *
 * So a stimulus passes the volume, the mute and the limiter like any other sound.
 */
#pragma once

#include "ctl/audio/capture.h"
#include "engine/engine.h"
#include "host/host.h"

typedef struct FwCallback FwCallback;

/** NULL if memory runs out. The engine must outlive the callback. */
FwCallback *fw_callback_new(FwEngine *engine, double rate_hz, size_t input_count,
                            size_t output_count);
void fw_callback_free(FwCallback *callback);

/** Realtime. An FwHostProcess whose context is the callback. */
void fw_callback_process(void *context, const FwHostBlock *block);

/** Fades the music out, or back in. It stays out for as long as a stimulus plays in any case. */
void fw_callback_duck(FwCallback *callback, bool duck);

/** Plays the capture once the music is out, and the latest profile is all that is heard. The
 * callback has it until it is `finished`. One at a time. */
void fw_callback_play(FwCallback *callback, FwCapture *capture);

/** Ends the capture within a few milliseconds, without a click. */
void fw_callback_stop(FwCallback *callback);

typedef struct FwCallbackCounts {
    uint64_t frames;
    uint64_t busy_ns;
} FwCallbackCounts;

FwCallbackCounts fw_callback_counts(const FwCallback *callback);

/** The microphone's peak since the last reading. */
double fw_callback_read_mic_peak(FwCallback *callback);
