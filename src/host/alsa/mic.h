/*
 * Keeps a microphone that has a PCM of its own: open while it is listened to, and found again when
 * it has gone. It is always resampled, since reading it in step would let it hold up the music.
 */
#pragma once

#include "host/alsa/capture_stream.h"
#include "host/backend.h"

/** Fill in `map`, and zero the rest. */
typedef struct FwMic {
    FwChannelMap map;
    char name[FW_TEXT_SIZE]; /**< Of the PCM that it was last looked for under. */
    FwCaptureStream stream;
    atomic_bool missing;
    bool was_measuring;
    double retry_seconds;
    FwError trouble; /**< Why it did not open for the job at hand; FW_OK if it did. */
} FwMic;

/** On the control thread, whenever the host is polled. */
void fw_mic_attend(FwMic *mic, FwHost *host, const FwPcmShape *playback);

/** Once the audio thread has ended. */
void fw_mic_close(FwMic *mic, FwHostMemory *memory);
