/*
 * The profile as data. Each input goes through its own stages. Each output sums its mix of those
 * signals and the paths that lead to it, and the sum goes through the output's stages.
 *
 *     input -> stages -+-> factor in the mix -+-> stages -> output
 *                      +-> stages of a path --+
 */
#pragma once

#include "base/numbers.h"
#include "engine/profile/series.h"

#include <flatwave/profile.h>

enum {
    FW_MAX_PATHS = FW_MAX_CHANNELS * FW_MAX_CHANNELS,
    FW_MAX_NOTES = 4096,
    FW_LOWEST_BASS_CROSSOVER_HZ = 20,
    FW_HIGHEST_BASS_CROSSOVER_HZ = 500,
};

/** Any number of paths may join an input to an output. */
typedef struct FwPath {
    size_t input;
    size_t output;
    FwStageSeries series;
} FwPath;

/** A zeroed FwOutput is silent, unless a path leads to it. */
typedef struct FwOutput {
    double mix[FW_MAX_CHANNELS]; /**< A factor for each input. */
    union {
        FwStageSeries series;
        struct { /* The series' members, for short. */
            FwStage *stages;
            size_t stage_count;
        };
    };
} FwOutput;

/** A fact about how the profile was made, such as "method" and "parallel". The engine reads none.
 */
typedef struct FwNote {
    char *key;
    char *value;
} FwNote;

/** Read it freely and set the mixes and `crossover_hz` directly. Change the rest through the
 * functions below. */
struct FwProfile {
    double rate_hz; /**< A whole number. */
    size_t input_count;
    size_t output_count;
    FwStageSeries inputs[FW_MAX_CHANNELS];
    FwPath *paths;
    size_t path_count;
    FwOutput *outputs;
    double crossover_hz; /**< Where paths hand the bass to subwoofers, for bypass; 0 if not said. */
    FwNote *notes;
    size_t note_count;
};

typedef enum FwPlaceKind {
    FW_ON_INPUT,
    FW_ON_PATH,
    FW_ON_OUTPUT,
} FwPlaceKind;

/** By kind: "input", "path" and "output". */
extern const char *const fw_place_names[];

/** Where in a profile a series is. */
typedef struct FwPlace {
    FwPlaceKind kind;
    size_t index;
} FwPlace;

/** Output n takes input n, where there is one, and has no stages. Indices count from 0. */
FwProfile *fw_profile_new(double rate_hz, size_t input_count, size_t output_count, FwError *error);
FwProfile *fw_profile_copy(const FwProfile *profile, FwError *error);

/** For a function that builds a profile: returns it, or frees it and returns NULL. */
FwProfile *fw_profile_keep_if(bool whole, FwProfile *profile);

/** The mixes and the notes, without any stage or path. */
FwProfile *fw_profile_copy_outline(const FwProfile *profile, FwError *error);

/** Appends a copy of the stage, unless it is not finite, not stable or over a limit. */
bool fw_profile_add(FwProfile *profile, size_t output, FwStage stage, FwError *error);

/** The same elsewhere than on an output, where a stage must also be linear. */
bool fw_profile_add_to_input(FwProfile *profile, size_t input, FwStage stage, FwError *error);
bool fw_profile_add_to_path(FwProfile *profile, size_t path, FwStage stage, FwError *error);
bool fw_profile_add_at(FwProfile *profile, FwPlace place, FwStage stage, FwError *error);

/** Appends a path with copies of `count` stages, which may be none. It adds to the mix. */
bool fw_profile_add_path(FwProfile *profile, size_t input, size_t output, const FwStage *stages,
                         size_t count, FwError *error);

/** Appends a path with no stages yet. The result is valid until the next path is added. */
FwStageSeries *fw_profile_open_path(FwProfile *profile, size_t input, size_t output,
                                    FwError *error);

/** Appends copies of the input stages and the paths of `from`. They must be for this rate. */
bool fw_profile_add_front_from(FwProfile *profile, const FwProfile *from, FwError *error);

void fw_profile_clear_mixes(FwProfile *profile);

/** Appends copies of the stages of `from` that have one of `roles`. They must be for this rate. */
bool fw_profile_add_from(FwProfile *profile, size_t output, const FwOutput *from, FwRoles roles,
                         FwError *error);

void fw_profile_remove(FwProfile *profile, size_t output, FwRoles roles);

/** Sets the note with this key, or adds it after the others. */
bool fw_profile_set_note(FwProfile *profile, const char *key, const char *value, FwError *error);

bool fw_profile_copy_notes(FwProfile *profile, const FwProfile *from, FwError *error);

/** NULL if there is none. */
const char *fw_profile_note(const FwProfile *profile, const char *key);

/** Checks what fw_profile_add() cannot: that the mixes and `crossover_hz` are within limits. */
bool fw_profile_check(const FwProfile *profile, FwError *error);

/** Fails unless it is a whole number from FW_MIN_RATE_HZ to FW_MAX_RATE_HZ. */
bool fw_rate_check(double rate_hz, FwError *error);
bool fw_channels_check(size_t input_count, size_t output_count, FwError *error);

static inline bool fw_profile_is_single(const FwProfile *profile)
{
    return profile->input_count == 1 && profile->output_count == 1;
}

/** Whether it has a path, or a stage on an input. */
bool fw_profile_is_matrix(const FwProfile *profile);

/** Whether the output takes that input, by its mix or by a path. */
bool fw_profile_feeds(const FwProfile *profile, size_t input, size_t output);
bool fw_profile_has_path_to(const FwProfile *profile, size_t output);

/** Whether no path leads to the output and none of its inputs has a stage. */
bool fw_profile_only_mixes(const FwProfile *profile, size_t output);
bool fw_profile_is_silent(const FwProfile *profile, size_t output);

/** Each place in turn, for `ordinal` below the count: the inputs, the paths, then the outputs. */
size_t fw_profile_place_count(const FwProfile *profile);
FwPlace fw_profile_place(const FwProfile *profile, size_t ordinal);
const FwStageSeries *fw_profile_series(const FwProfile *profile, FwPlace place);
FwStageSeries *fw_profile_series_to_change(FwProfile *profile, FwPlace place);

/** How many inputs are in its mix. */
size_t fw_output_input_count(const FwOutput *output);
bool fw_output_has(const FwOutput *output, FwStageKind kind);
