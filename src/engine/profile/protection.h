/* The high-passes that outputs have played behind, and that no profile may take away from them. */
#pragma once

#include "engine/profile/high_pass.h"
#include "engine/profile/layout.h"

enum {
    /** A lower high-pass is bass management, which comes and goes with the subwoofer. */
    FW_LEAST_PROTECTED_HZ = 200
};

/** Zeroed, it protects nothing. */
typedef struct FwProtection {
    FwSlope high_passes[FW_MAX_CHANNELS];
} FwProtection;

/** Remembers each high-pass that protects more than the one it knew. */
void fw_protection_learn(FwProtection *protection, const FwProfile *laid);

/** A `highpass` line that `old` did not have replaces what is remembered. `old` may be NULL. */
void fw_protection_follow_layout(FwProtection *protection, const FwLayout *old,
                                 const FwLayout *layout);

/** Warns where a `highpass` line for bass management replaces a high-pass that guards a driver. */
void fw_protection_check_lines(const FwLayout *layout, const FwProfile *profile);

typedef enum FwIntervention {
    FW_LEFT_ALONE,
    FW_HIGH_PASS_KEPT,
    FW_SILENCED, /**< The rate has no room for the high-pass. */
} FwIntervention;

typedef struct FwProtectedLayout {
    const FwProtection *protection;
    FwLayout *layout; /**< Gains a `highpass` line for each high-pass that is kept. */
    FwEntry entry;    /**< The sound that must meet the high-pass. */
    size_t input_count;
    size_t output_count;
    FwIntervention interventions[FW_MAX_CHANNELS]; /**< Afterwards. */
} FwProtectedLayout;

/** fw_layout_apply(), such that no high-pass goes, or falls by more than an octave. */
FwProfile *fw_protection_lay_out(FwProtectedLayout *how, const FwProfile *profile, double rate_hz,
                                 FwError *error);

enum {
    FW_SLOPE_TEXT_SIZE = 32
};

/** As a `highpass` line would have it: "2000 lr4". */
void fw_protection_spell(FwSlope slope, char text[FW_SLOPE_TEXT_SIZE]);
