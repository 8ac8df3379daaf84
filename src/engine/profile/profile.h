/* The profile as data: for each output, a mix of the inputs and a list of stages. */
#pragma once

#include "base/numbers.h"
#include "engine/profile/stage.h"

#include <flatwave/profile.h>

enum {
    FW_MAX_STAGES = 256, /**< On one output. */
    FW_MAX_NOTES = 4096,
};

/** A zeroed FwOutput is silent. */
typedef struct FwOutput {
    double mix[FW_MAX_CHANNELS]; /**< A factor for each input. */
    FwStage *stages;
    size_t stage_count;
} FwOutput;

/** A fact about how the profile was made, such as "method" and "parallel". The engine reads none.
 */
typedef struct FwNote {
    char *key;
    char *value;
} FwNote;

/** Read it freely and set the mixes directly. Change the rest through the functions below. */
struct FwProfile {
    double rate_hz; /**< A whole number. */
    size_t input_count;
    size_t output_count;
    FwOutput *outputs;
    FwNote *notes;
    size_t note_count;
};

/** Output n takes input n, where there is one, and has no stages. Indices count from 0. */
FwProfile *fw_profile_new(double rate_hz, size_t input_count, size_t output_count, FwError *error);
FwProfile *fw_profile_copy(const FwProfile *profile, FwError *error);

/** For a function that builds a profile: returns it, or frees it and returns NULL. */
FwProfile *fw_profile_keep_if(bool whole, FwProfile *profile);

/** The routing and the notes, without the stages. */
FwProfile *fw_profile_copy_outline(const FwProfile *profile, FwError *error);

/** Appends a copy of the stage, unless it is not finite, not stable or over a limit. */
bool fw_profile_add(FwProfile *profile, size_t output, FwStage stage, FwError *error);

/** Appends copies of the stages of `from` that have one of `roles`. They must be for this rate. */
bool fw_profile_add_from(FwProfile *profile, size_t output, const FwOutput *from, FwRoles roles,
                         FwError *error);

void fw_profile_remove(FwProfile *profile, size_t output, FwRoles roles);

/** Sets the note with this key, or adds it after the others. */
bool fw_profile_set_note(FwProfile *profile, const char *key, const char *value, FwError *error);

bool fw_profile_copy_notes(FwProfile *profile, const FwProfile *from, FwError *error);

/** NULL if there is none. */
const char *fw_profile_note(const FwProfile *profile, const char *key);

/** Checks what fw_profile_add() cannot: that the mixes are finite and within the limit. */
bool fw_profile_check(const FwProfile *profile, FwError *error);

/** Fails unless it is a whole number from FW_MIN_RATE_HZ to FW_MAX_RATE_HZ. */
bool fw_rate_check(double rate_hz, FwError *error);
bool fw_channels_check(size_t input_count, size_t output_count, FwError *error);

static inline bool fw_profile_is_single(const FwProfile *profile)
{
    return profile->input_count == 1 && profile->output_count == 1;
}

/** Appends a copy of a stage that is known to be good. */
bool fw_output_append(FwOutput *output, FwStage stage, FwError *error);

/** How many inputs are in its mix. */
size_t fw_output_input_count(const FwOutput *output);
bool fw_output_has(const FwOutput *output, FwStageKind kind);

/** How long its impulse response takes to die away; 0 if that is a single frame. */
size_t fw_output_memory_frames(const FwOutput *output, FwRoles roles, double rate_hz);

/** Frees the stages. */
void fw_output_clear(FwOutput *output);
