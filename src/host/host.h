/*
 * JACK and ALSA behind one interface.
 *
 * A host lasts for one connection at one rate: open it, build the DSP for its format, start it, and
 * call fw_host_poll() whenever its descriptor is readable. After FW_HOST_ENDED, close it and open
 * another. Every function belongs to one thread, and may block it while a server or a driver hangs,
 * unless it says "Realtime".
 */
#pragma once

#include "base/setting.h"
#include "host/rates.h"

#include <stdint.h>

enum {
    FW_REASON_SIZE = 512
};

typedef enum FwBackend {
    FW_BACKEND_JACK,
    FW_BACKEND_ALSA,
} FwBackend;

/** Best first. The integers are little-endian. */
typedef enum FwSampleFormat {
    FW_SAMPLES_AUTO,
    FW_SAMPLES_FLOAT,
    FW_SAMPLES_S32,
    FW_SAMPLES_S24_PACKED,
    FW_SAMPLES_S24, /**< In the low three bytes of four. */
    FW_SAMPLES_S16,
} FwSampleFormat;

extern const char *const fw_sample_format_names[];

typedef enum FwClocks {
    FW_CLOCKS_AUTO, /**< Shared if capture and playback are on one card. */
    FW_CLOCKS_SHARED,
    FW_CLOCKS_SEPARATE,
} FwClocks;

typedef enum FwRateChange {
    FW_RATE_CHANGE_RESAMPLE,
    FW_RATE_CHANGE_REOPEN,
} FwRateChange;

typedef enum FwMicOpen {
    FW_MIC_OPEN_NEEDED,
    FW_MIC_OPEN_ALWAYS,
} FwMicOpen;

/** What one host leaves for the next. It starts zeroed. */
typedef struct FwHostMemory {
    unsigned source_hz; /**< The rate that the source was found to have, or 0. */
    bool card_follows;  /**< The playback card runs on the source's clock. */
    double mic_drift;   /**< Of the microphone's clock, and for how long it has been followed. */
    double mic_followed_s;
    bool has_pipe; /**< It stays open, or its writer would be cut off with every lost card. */
    int pipe;
} FwHostMemory;

void fw_host_memory_clear(FwHostMemory *memory);

typedef struct FwHostSettings {
    FwBackend backend;
    int inputs; /**< 1 to FW_MAX_CHANNELS. The caller sets both counts: the table has neither. */
    int outputs;
    FwHostMemory *memory; /**< May be NULL. */
    FwMicOpen mic_open;

    /* JACK. host/links.h has the syntax of the links. */
    char name[FW_TEXT_SIZE];
    bool connect; /**< Make the default links, where none are configured. */
    char input_links[FW_TEXT_SIZE];
    char output_links[FW_TEXT_SIZE];
    char mic_links[FW_TEXT_SIZE];
    bool is_room; /**< Stand in for hardware: the inputs are speaker_N and the one output is mic. */

    /* ALSA. With no capture or microphone PCM, that signal is silence. */
    char capture[FW_TEXT_SIZE];
    char playback[FW_TEXT_SIZE];
    char mic[FW_TEXT_SIZE];
    int mic_channel;
    int rate_hz;
    int period_frames;
    int periods;
    FwSampleFormat sample_format;
    FwClocks clocks;
    char capture_channels[FW_TEXT_SIZE]; /**< host/alsa/wiring.h reads these three. */
    char playback_channels[FW_TEXT_SIZE];
    char pipe_format[FW_TEXT_SIZE];
    FwRateChange rate_change;
    bool steer_clock;
    double release_after_s; /**< 0 for never. */
    double silence_dbfs;
} FwHostSettings;

/** The options and configuration keys of FwHostSettings. */
extern const FwSetting fw_host_settings[];

FwHostSettings fw_host_defaults(void);

/** Finds what no retry can cure, as FW_ERR_OPTION. Touches no server and no device. */
bool fw_host_check(const FwHostSettings *settings, FwError *error);

/** How the music gets from its own clock to the playback's. */
typedef enum FwSourceClock {
    FW_SOURCE_NONE,
    FW_SOURCE_SHARED,
    FW_SOURCE_STEERED,
    FW_SOURCE_RESAMPLED,
} FwSourceClock;

typedef struct FwHostFormat {
    double rate_hz;
    size_t period_frames;
    int priority;          /**< SCHED_FIFO priority of the audio thread, or 0 if it has none. */
    size_t latency_frames; /**< From capture to playback, without what the caller adds. */
    bool freewheel;

    double source_rate_hz; /**< 0 while there is none, or the host cannot tell. */
    FwSourceClock source_clock;
    FwRateSet other_rates; /**< Those that a change at the source may have it opened at. */

    char reason[FW_REASON_SIZE];      /**< Why there is no sound although it runs; or empty. */
    bool faulty;                      /**< That is more than a rest. */
    char mic_trouble[FW_REASON_SIZE]; /**< Why the microphone did not open when asked; or empty. */
} FwHostFormat;

/** One period of sound. An output may share memory with an input. */
typedef struct FwHostBlock {
    const float *const *inputs;
    const float *mic;
    float *const *outputs;
    size_t frames;  /**< Any number, and it may change before FW_HOST_PERIOD arrives. */
    bool broken;    /**< Sound was lost, on any port, shortly before this block. */
    bool resumed;   /**< The stream stood still: forget all old sound before playing this. */
    bool settling;  /**< The microphone or the playback card is on its way: start no take yet. */
    bool freewheel; /**< There is no deadline, so wait for workers. */
} FwHostBlock;

/** Realtime. Fills every output. */
typedef void FwHostProcess(void *context, const FwHostBlock *block);

typedef enum FwHostEvent {
    FW_HOST_LOST = 1 << 0, /**< The server or the card has gone. */
    FW_HOST_RATE = 1 << 1, /**< The rate has changed. The host plays silence from then on. */
    FW_HOST_PERIOD = 1 << 2,
    FW_HOST_LATENCY = 1 << 3,
    FW_HOST_XRUN = 1 << 4,
    FW_HOST_FREEWHEEL = 1 << 5, /**< It went on or off. */
    FW_HOST_RESUMED = 1 << 6,
    FW_HOST_ENDED = FW_HOST_LOST | FW_HOST_RATE,
} FwHostEvent;

typedef struct FwHost FwHost;

/** Fails at once, with the reason, while the server or the card is absent. Starts no server. */
FwHost *fw_host_open(const FwHostSettings *settings, FwError *error);

/** Safe in any state. Once it returns, `process` is not running and is not called again. */
void fw_host_close(FwHost *host);

/** As it is now. It is known from fw_host_open() on, though links may add to the latency. */
FwHostFormat fw_host_format(const FwHost *host);

bool fw_host_start(FwHost *host, FwHostProcess *process, void *context, FwError *error);

/**
 * In place of closing after FW_HOST_RATE, where the host can: `process` is no longer called, the
 * format has the new rate, and it may be started again.
 */
bool fw_host_can_pause(const FwHost *host);
bool fw_host_pause(FwHost *host, FwError *error);

/** Realtime. Is readable when fw_host_poll() has work. */
int fw_host_descriptor(const FwHost *host);

/**
 * Makes the links to ports that have appeared, and returns the FwHostEvent bits since the last
 * call. With FW_HOST_ENDED, `reason` says why.
 */
unsigned fw_host_poll(FwHost *host, FwError *reason);

/** Realtime. Since fw_host_open(). */
uint64_t fw_host_xruns(const FwHost *host);

/** The delay from the inputs to the outputs that JACK is to report. */
void fw_host_set_added_latency(FwHost *host, size_t frames);

/** Realtime. The microphone is open only while this is on, unless it is set to be always. */
void fw_host_set_listening(FwHost *host, bool listening);

/** Has a JACK server run as fast as it can, or in time again. A card keeps its pace. */
void fw_host_set_freewheel(FwHost *host, bool freewheel);

/** Realtime. While on, a microphone with its own clock is resampled at a fixed ratio. */
void fw_host_set_recording(FwHost *host, bool recording);
