/*
 * The one way to the engine. Whatever is to play gets the configuration's layout here, and is held
 * to the remembered high-passes and to the cap on the volume. Only tasks use it.
 */
#pragma once

#include "ctl/audio/conversions.h"
#include "ctl/audio/mixer.h"
#include "engine/profile/protection.h"

typedef struct FwGate FwGate;

typedef struct FwGateStatus {
    double peak_gain_db;
    char protection[FW_TEXT_SIZE]; /**< The remembered high-passes, for a person. */
    char warning[FW_TEXT_SIZE];    /**< Why what plays is not as it was asked for; or empty. */
} FwGateStatus;

/**
 * Takes up what the state folder remembers, and the configuration. There is no engine yet.
 * `conversions` spares it a change of rate, and nothing else.
 */
FwGate *fw_gate_new(const FwConfig *config, FwMixer *mixer, FwConversions *conversions,
                    FwError *error);
void fw_gate_free(FwGate *gate);

/** Takes up a new configuration for the same channels, while nothing plays. */
bool fw_gate_configure(FwGate *gate, const FwConfig *config, FwError *error);

/** Plays on this engine from now on, or on none. */
void fw_gate_set_engine(FwGate *gate, FwEngine *engine, double rate_hz);

/**
 * Plays the profile, or with NULL no correction, `gain` times as loud. With no engine, it still
 * shows whether the profile fits, and its high-passes are remembered. A failure changes nothing.
 */
bool fw_gate_play(FwGate *gate, const FwProfile *profile, double gain, FwError *error);

/** The same, under a new configuration. */
bool fw_gate_reconfigure(FwGate *gate, const FwConfig *config, const FwProfile *profile,
                         FwError *error);

/** The same, once the output's high-pass has been forgotten. */
bool fw_gate_release(FwGate *gate, size_t output, const FwProfile *profile, FwError *error);

/** Remembers the high-passes of a profile that has played, even if it no longer fits. */
void fw_gate_remember(FwGate *gate, const FwProfile *profile);

/** How loud the profile would play. */
bool fw_gate_level_db(const FwGate *gate, const FwProfile *profile, double *level_db,
                      FwError *error);

const FwProtection *fw_gate_protection(const FwGate *gate);
const FwGateStatus *fw_gate_status(const FwGate *gate);
