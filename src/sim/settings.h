/* What can be chosen about the simulated loudspeakers, room and microphone. */
#pragma once

#include "base/setting.h"
#include "sim/nonlinear_speaker.h"

enum {
    FW_SIM_MAX_SPEAKERS = 16,
    FW_SIM_MAX_POSITIONS = 256,
    FW_SIM_MAX_DRIFT_PPM = 5000,
    FW_SIM_MAX_DROPOUT_MS = 100,
    FW_SIM_MAX_SWAY_MM = 200,
    FW_SIM_OFF_DB = -200, /**< A level at which a sound is left out. */
};

/** All that lies between the amplifiers' inputs and the microphone. */
typedef struct FwAcoustics {
    char room[FW_TEXT_SIZE];
    int position; /**< From 1. */
    /* Lists, with an entry for each loudspeaker or for some: see sim/cabinets.h. */
    char layout[FW_TEXT_SIZE];
    char reversed[FW_TEXT_SIZE];
    char gains[FW_TEXT_SIZE];
    char delays[FW_TEXT_SIZE];
    double reverb_s;
    bool normalise;
    double latency_ms;
    double spacing_ms;
    double bump_db;
    double bump_hz;
    FwSpeakerModel speaker;
    double drive_db;
    double standby_s; /**< How long the amplifiers take to wake. 0: they never sleep. */
    double standby_after_s;
    double leak_db;
} FwAcoustics;

typedef enum FwDropoutKind {
    FW_DROPOUT_GAP,  /**< Silence takes the place of some sound. */
    FW_DROPOUT_SLIP, /**< Some sound is skipped or repeated, and all that follows shifts. */
} FwDropoutKind;

typedef struct FwMicrophoneSettings {
    double gain_db;
    double noise_db;
    double hum_db;
    double hum_hz;
    double rumble_db;
    double voice_db;
    double voice_every_s;
    double sway_mm;
    double drift_ppm;
    bool automatic_gain;
    double clip_db;
    double dropout_every_s;
    double dropout_ms;
    FwDropoutKind dropout_kind;
} FwMicrophoneSettings;

extern const FwSetting fw_acoustics_settings[];
extern const FwSetting fw_microphone_settings[];

FwAcoustics fw_acoustics_defaults(void);
FwMicrophoneSettings fw_microphone_defaults(void);
