/* The audio thread's own state, and its work in one period. All of it is realtime. */
#pragma once

#include "host/alsa/alsa_host.h"

typedef struct FwDuplex {
    FwAlsaHost *host;
    FwLockstep *lockstep; /**< NULL if the music is not. */
    FwPlaybackPosition position;
    double deadline_seconds; /**< For the next period, restarts included. 0 until it is awaited. */
    int restarts;            /**< Since the last period. */
    bool awaits_capture;
    bool broken;
    bool resumed;

    double silent_seconds;
    double mic_reminder_seconds;
    double settling_seconds; /**< Since a job began; infinite once all was ready for it. */
} FwDuplex;

/** Notes whose error it is, should it prove fatal. */
static inline int fw_duplex_from_dac(FwDuplex *duplex, int result)
{
    duplex->host->failed = result < 0 ? duplex->host->dac.name : duplex->host->failed;
    return result;
}

static inline int fw_duplex_from_lockstep(FwDuplex *duplex, int result)
{
    duplex->host->failed = result < 0 ? duplex->lockstep->pcm.name : duplex->host->failed;
    return result;
}

static inline bool fw_duplex_is_in_step(const FwDuplex *duplex)
{
    return duplex->lockstep && duplex->lockstep->condition == FW_CAPTURE_FLOWING;
}

static inline void fw_duplex_realign(FwDuplex *duplex, bool unbroken)
{
    fw_capture_stream_realign(&duplex->host->source.stream, unbroken);
    fw_capture_stream_realign(&duplex->host->mic.stream, unbroken);
}

/** Once it is due: takes the inputs, has them processed, and plays the result. */
int fw_duplex_run_period(FwDuplex *duplex);
