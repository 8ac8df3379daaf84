/*
 * What the engine plays: the active profile with the layout over it, kept in step with the stored
 * history. Only tasks use it. A change that cannot be played changes nothing.
 */
#pragma once

#include "ctl/state/profile_history.h"
#include "engine/engine.h"
#include "engine/profile/layout.h"

typedef struct FwActiveProfile FwActiveProfile;

typedef struct FwProfileStatus {
    char name[FW_NAME_SIZE];
    FwFilePath path; /**< Where the active profile is stored; empty if it is not. */
    double peak_gain_db;
    bool can_undo;
    bool can_redo;
    bool unstored; /**< The disk would not take the active profile. */
    bool comparing;
    bool silent; /**< The engine has no profile that it can play. */
} FwProfileStatus;

/** Called after each attempt at a change, on the thread that made it. */
typedef void FwProfileListener(void *context, const FwProfileStatus *status);

/**
 * Takes up the newest good profile of the history. `lost` tells that only damaged ones were found.
 * Fails on one from a newer version.
 */
FwActiveProfile *fw_active_profile_new(const char *state, FwProfileListener *listener,
                                       void *context, bool *lost, FwError *error);
void fw_active_profile_free(FwActiveProfile *active);

/** Takes over `layout`. If the profile does not suit it, the old one stays. */
bool fw_active_profile_set_layout(FwActiveProfile *active, FwLayout *layout, size_t input_count,
                                  size_t output_count, FwError *error);

/** Plays on this engine from now on, or on none. */
bool fw_active_profile_set_engine(FwActiveProfile *active, FwEngine *engine, double rate_hz,
                                  FwError *error);

/** Plays the profile in this file and makes it the active one. */
bool fw_active_profile_load(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error);

/** The active profile goes by `name` from then on. */
bool fw_active_profile_save(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error);

bool fw_active_profile_undo(FwActiveProfile *active, FwError *error);
bool fw_active_profile_redo(FwActiveProfile *active, FwError *error);

/** These play something else for a while: a file, or the previous profile at the active's level. */
bool fw_active_profile_audition(FwActiveProfile *active, const char *path, FwError *error);
bool fw_active_profile_compare(FwActiveProfile *active, FwError *error);
bool fw_active_profile_end_audition(FwActiveProfile *active, FwError *error);

/** The active profile's file; empty if there is none. */
const FwBytes *fw_active_profile_text(const FwActiveProfile *active);

FwProfileStatus fw_active_profile_status(const FwActiveProfile *active);
