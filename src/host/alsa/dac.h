/*
 * The playback card, which paces the audio thread, and which may be released during silence.
 *
 * While it is released the system's clock stands in for it, and what would be in its buffer is
 * kept. The card is started with that, so no sound is lost if it opens within a buffer's time.
 */
#pragma once

#include "host/alsa/pcm.h"

#include <stdatomic.h>

/** These go round. The control thread ends CLOSING and OPENING, and the audio thread the rest. */
typedef enum FwDacState {
    FW_DAC_PLAYING,
    FW_DAC_CLOSING,
    FW_DAC_RELEASED,
    FW_DAC_OPENING,
    FW_DAC_READY,
} FwDacState;

/** A zeroed one is closed. */
typedef struct FwDac {
    FwPcm pcm;
    const char *name;
    FwChannelMap map;
    FwPcmShape wanted;
    FwPcmShape shape; /**< As granted, but with the true rate where the driver does not know it. */
    unsigned granted_hz;
    FwRateSet rates;
    _Atomic FwDacState state;

    /* The audio thread's own. */
    uint64_t written_frames; /**< Since the last restart, whether to the card or not. */
    double start_seconds;    /**< When the system's clock would have begun to play those. */
    double lead_frames;      /**< How far its position leaps at the start, as a USB card's does. */
    float *held[FW_MAX_CHANNELS];
} FwDac;

/** Claims the card, and learns its `rates`. */
bool fw_dac_open(FwDac *dac, const FwHostSettings *settings, const FwChannelMap *map,
                 FwError *error);

/** With `imposed`, that is its true rate whatever the driver grants. */
bool fw_dac_negotiate(FwDac *dac, const FwHostSettings *settings, unsigned rate_hz, bool imposed,
                      FwError *error);
void fw_dac_close(FwDac *dac);

/** Closes or opens the card, as the audio thread has asked. Fails if it is not to be had back. */
bool fw_dac_attend(FwDac *dac, FwError *error);

/* The rest is realtime, and gives error codes as pcm.h does. */

/** The stream to wait on, or NULL while the system's clock sets the pace. */
FwPcm *fw_dac_pacer(FwDac *dac);

/** Starts from a buffer full of silence. */
int fw_dac_restart(FwDac *dac);

snd_pcm_sframes_t fw_dac_room(FwDac *dac);

/**
 * Its position, for that much room. While it is released this includes the leap that it will make,
 * so that the sources keep the sound for that in hand.
 */
double fw_dac_played(const FwDac *dac, double room_frames);

/** One period. */
int fw_dac_write(FwDac *dac, float *const *channels);

/** While it is released: makes its buffer full as of now, for something else sets the pace. */
void fw_dac_fall_in(FwDac *dac);

/** From FW_DAC_PLAYING. */
void fw_dac_release(FwDac *dac);

/** From FW_DAC_READY. */
int fw_dac_resume(FwDac *dac);
