/*
 * What the engine plays: the active profile with the layout over it, kept in step with the stored
 * history. Only errands use it. A change that cannot be played changes nothing.
 */
#pragma once

#include "ctl/state/profile_history.h"
#include "engine/engine.h"
#include "engine/profile/layout.h"

typedef struct FwSelector FwSelector;

/**
 * Takes up the newest good profile of the history. `lost` tells that only damaged ones were found.
 * Fails on one from a newer version.
 */
FwSelector *fw_selector_new(const char *state, bool *lost, FwError *error);
void fw_selector_free(FwSelector *selector);

/** Takes over `layout`. If the profile does not suit it, the old one stays. */
bool fw_selector_set_layout(FwSelector *selector, FwLayout *layout, size_t input_count,
                            size_t output_count, FwError *error);

/** Plays on this engine from now on, or on none. */
bool fw_selector_set_engine(FwSelector *selector, FwEngine *engine, double rate_hz, FwError *error);

/** Plays the profile in this file and makes it the active one. */
bool fw_selector_load(FwSelector *selector, const char *path, const char *name, FwError *error);

/** The active profile goes by `name` from then on. */
bool fw_selector_save(FwSelector *selector, const char *path, const char *name, FwError *error);

bool fw_selector_undo(FwSelector *selector, FwError *error);
bool fw_selector_redo(FwSelector *selector, FwError *error);

/** These play something else for a while: a file, or the previous profile at the active's level. */
bool fw_selector_audition(FwSelector *selector, const char *path, FwError *error);
bool fw_selector_compare(FwSelector *selector, FwError *error);
bool fw_selector_end_audition(FwSelector *selector, FwError *error);

typedef struct FwSelectorStatus {
    const char *name;
    const FwBytes *text; /**< The active profile's file; empty if there is none. */
    FwPath path;         /**< Where that is stored; empty if it is not. */
    double peak_gain_db;
    bool can_undo;
    bool can_redo;
    bool unstored; /**< The disk would not take the active profile. */
    bool comparing;
    bool silent; /**< The engine has no profile that it can play. */
} FwSelectorStatus;

FwSelectorStatus fw_selector_status(const FwSelector *selector);
