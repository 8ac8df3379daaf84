/* The ALSA backend's state, and its audio thread, which the playback stream paces. */
#pragma once

#include "host/alsa/source.h"
#include "host/backend.h"

#include <pthread.h>

typedef struct FwAlsaHost {
    FwHost base;
    int priority;
    pthread_t thread;
    bool started;
    atomic_bool stopping;

    FwPcm playback;
    FwCaptureStream music; /**< If the microphone is on this card, it is the last channel. */
    atomic_bool music_is_resampled;

    /* A microphone on a card of its own comes and goes while the music plays. It is the audio
     * thread's while `mic_attached` is set, and the control thread's otherwise. It is always
     * resampled, since reading it in step would let its clock hold up the music. */
    FwCaptureStream mic;
    atomic_bool mic_attached;
    bool has_own_mic;
    bool mic_missed; /**< Its absence has been reported. */
    double mic_retry_seconds;

    float *samples;
    float *inputs[FW_MAX_CHANNELS + 1]; /**< The microphone follows the music. */
    float *outputs[FW_MAX_CHANNELS];

    /* Set before FW_HOST_LOST is raised. */
    const FwPcm *failed;
    int failure;
} FwAlsaHost;

/** Takes an FwAlsaHost, and runs until it is stopping or has lost a card. */
void *fw_duplex_run(void *context);
