/*
 * Keeps the music's capture, where that has a clock of its own: opens it at the source's rate and
 * format, opens it again when they change, and steers its clock where the driver allows.
 *
 * It has a realtime thread, because of the loopback. Whichever end of that is open sets the format
 * for the other, so this end must be closed in the millisecond between two of a player's tracks.
 */
#pragma once

#include "host/alsa/capture_stream.h"
#include "host/alsa/controls.h"
#include "host/alsa/dac.h"
#include "host/backend.h"

#include <pthread.h>

/** What the source's thread tells the control thread. */
typedef struct FwSourceReport {
    unsigned rate_hz; /**< 0 while nothing is open. */
    size_t latency_frames;
    bool unlocked;   /**< Its receiver says that it has no signal. */
    FwError trouble; /**< Why it is not open, or why the host has ended; or FW_OK. */
} FwSourceReport;

/** A zeroed one is closed. */
typedef struct FwSource {
    FwHost *host;
    const FwDac *dac;
    FwChannelMap map;
    FwSourceControls controls;
    FwSourceSignal signal; /**< As last read. */
    unsigned rate_hz;      /**< To open it at. 0 if any will do, or none is playing. */
    bool measured;         /**< That is its true rate, whatever the driver grants. */
    FwPcm pcm;             /**< Open, and not handed to the stream yet. */
    FwCaptureStream stream;

    pthread_t thread;
    bool started;
    atomic_bool stopping;
    int doorbell;
    int audio_doorbell;
    bool open;
    bool fresh;        /**< The player has begun since the stream last ran. */
    bool heedless;     /**< Steering its clock has had no effect. */
    int vain_attempts; /**< In a row. */
    double tried_seconds;
    FwPcmShape logged;

    pthread_mutex_t lock;
    FwSourceReport report;
} FwSource;

/**
 * Claims the capture, and asks its driver for the source's rate. One that announces its players is
 * closed again, and any other left in `pcm`.
 */
bool fw_source_open(FwSource *source, FwHost *host, const FwChannelMap *map, FwError *error);

/** Negotiates `pcm`, if it is open. If that fails, it is closed and is tried again later. */
void fw_source_negotiate(FwSource *source, const FwDac *dac);

/** `audio_doorbell` wakes the audio thread. */
bool fw_source_start(FwSource *source, int priority, int audio_doorbell, FwError *error);

/** Ends its thread. Call it before the audio thread ends, and fw_source_close() after. */
void fw_source_stop(FwSource *source);
void fw_source_close(FwSource *source);

FwSourceReport fw_source_report(FwSource *source);

/** The rate to ask of the playback card, for a source at `source_hz`, which may be 0. */
unsigned fw_source_playback_rate(const FwHostSettings *settings, FwRateSet dac_rates,
                                 unsigned source_hz);
