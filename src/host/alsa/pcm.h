/*
 * One ALSA stream that never blocks and never starts by itself.
 *
 * The realtime functions give a negative error code as alsa-lib does: -EPIPE for an xrun and
 * -ESTRPIPE for a suspension, both of which preparing and starting again will cure.
 */
#pragma once

#include "base/random.h"
#include "host/alsa/wiring.h"

#include <alsa/asoundlib.h>

/** By FwSampleFormat. */
extern const snd_pcm_format_t fw_alsa_formats[];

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
    /**
     * Set it before negotiating, to have what is read erased from the card's buffer. As its player
     * drains, snd-aloop skips some of that, and would pass off its old contents as sound.
     */
    bool wipes;
    FwPcmShape shape;
    bool big_endian; /**< Only a capture is ever that: a loopback takes what its player has. */
    bool clockless;  /**< It is always ready, like the null plugin and a file on top of that. */
    uint64_t transferred_frames; /**< Since it was prepared. */
    unsigned char *bytes;
    FwRandom dither;
} FwPcm;

typedef struct FwPcmPlace {
    int card; /**< -1 for a plugin that has none. */
    unsigned device;
    unsigned subdevice;
} FwPcmPlace;

/** Claims the device. `name` must outlive the stream. */
bool fw_pcm_open(FwPcm *pcm, const char *name, snd_pcm_stream_t direction, FwSampleFormat format,
                 FwError *error);
bool fw_pcm_negotiate(FwPcm *pcm, const FwPcmShape *wanted, FwError *error);
void fw_pcm_close(FwPcm *pcm);

FwPcmPlace fw_pcm_place(const FwPcm *pcm);

/** Before it is negotiated: the standard rates at which it has this many channels. */
FwRateSet fw_pcm_rates(const FwPcm *pcm, size_t channels);

/** Says in the log what it has granted. */
void fw_pcm_log(const FwPcm *pcm, const char *role);

/** Stops, and discards what is buffered. A driver may take many milliseconds over this. */
int fw_pcm_prepare(FwPcm *pcm);

/** Realtime. */
int fw_pcm_start(FwPcm *pcm);

/** Realtime. Frames that can be moved now. */
snd_pcm_sframes_t fw_pcm_available(const FwPcm *pcm);

/** Realtime. At most a buffer's length. The card's other channels play silence. */
int fw_pcm_write(FwPcm *pcm, const FwChannelMap *map, float *const *channels, size_t frames);

/** Realtime. At most a buffer's length. */
int fw_pcm_read(FwPcm *pcm, const FwChannelMap *map, float *const *channels, size_t frames);

/** Realtime. Sleeps until one of at most three streams moves on, the eventfd rings, or `seconds`.
 */
void fw_pcm_wait(FwPcm *const *pcms, size_t count, int doorbell, double seconds);
