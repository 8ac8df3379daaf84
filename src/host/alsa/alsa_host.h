/*
 * The ALSA backend's state, and who does what:
 *
 *     cards, status   open, close and describe it, on the control thread, as mic and dac do theirs
 *     duplex, period  are the audio thread, which the playback paces
 *     lockstep        reads music that is on the playback's clock
 *     source          has a thread that keeps a capture_stream of music on a clock of its own
 *     pipe            has a thread that reads music from a pipe
 */
#pragma once

#include "host/alsa/lockstep.h"
#include "host/alsa/mic.h"
#include "host/alsa/pipe.h"
#include "host/alsa/source.h"

/** Where the music comes from. */
typedef enum FwMusic {
    FW_MUSIC_NONE,
    FW_MUSIC_LOCKSTEP,
    FW_MUSIC_SOURCE,
    FW_MUSIC_PIPE,
} FwMusic;

typedef struct FwAlsaHost {
    FwHost base;
    FwWiring wiring;
    int priority;
    pthread_t thread;
    bool started;
    atomic_bool stopping;
    int doorbell; /**< An eventfd that wakes the audio thread. */

    FwDac dac;
    FwError dac_trouble; /**< Why it was not to be had back after a release; or FW_OK. */
    FwMusic music;
    FwLockstep lockstep;
    FwSource source;
    FwPipe pipe;
    FwMic mic;

    float *samples;
    float *inputs[FW_MAX_CHANNELS + 1]; /**< The microphone follows the music. */
    float *outputs[FW_MAX_CHANNELS];

    /* Set before the audio thread raises FW_HOST_ENDED. */
    const char *failed; /**< The PCM's name. */
    atomic_int failure;
} FwAlsaHost;
