/*
 * One ALSA stream that never blocks and never starts by itself.
 *
 * The realtime functions give a negative error code as alsa-lib does: -EPIPE for an xrun and
 * -ESTRPIPE for a suspension, both of which preparing and starting again will cure.
 */
#pragma once

#include "base/random.h"
#include "host/host.h"

#include <alsa/asoundlib.h>

/** What is asked of a stream, and then what it has granted. */
typedef struct FwPcmShape {
    FwSampleFormat format;
    size_t channels; /**< A card may grant more, never fewer. */
    unsigned rate_hz;
    size_t period_frames;
    size_t buffer_frames;
} FwPcmShape;

/** A zeroed one is closed. */
typedef struct FwPcm {
    snd_pcm_t *handle;
    const char *name;
    bool plays;
    FwPcmShape shape;
    bool clockless; /**< It is always ready, like the null plugin and a file on top of that. */
    double start_seconds;
    uint64_t transferred_frames; /**< Since it was prepared. */
    unsigned char *bytes;
    FwRandom dither;
} FwPcm;

/** Claims the device. `name` must outlive the stream. */
bool fw_pcm_open(FwPcm *pcm, const char *name, snd_pcm_stream_t direction, FwSampleFormat format,
                 FwError *error);
bool fw_pcm_negotiate(FwPcm *pcm, const FwPcmShape *wanted, FwError *error);
void fw_pcm_close(FwPcm *pcm);

/** The number of its sound card, or -1 for a plugin that has none. */
int fw_pcm_card(const FwPcm *pcm);

/** Realtime. Stops, discards what is buffered and, for playback, fills the buffer with silence. */
int fw_pcm_prepare(FwPcm *pcm);
int fw_pcm_start(FwPcm *pcm);

/** Realtime. Frames that can be moved now. Clockless playback is paced by the system's clock. */
snd_pcm_sframes_t fw_pcm_available(const FwPcm *pcm);

/** Realtime. At most a buffer's length. The card's channels past `count` play silence. */
int fw_pcm_write(FwPcm *pcm, float *const *channels, size_t count, size_t frames);

/** Realtime. At most a buffer's length. `channels[i]` gets the card's channel `picks[i]`. */
int fw_pcm_read(FwPcm *pcm, const size_t *picks, float *const *channels, size_t count,
                size_t frames);

/** Realtime. Sleeps until one of at most three streams has moved on, or for `seconds`. */
void fw_pcm_wait(FwPcm *const *pcms, size_t count, double seconds);
