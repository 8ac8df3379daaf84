/*
 * The profiles that have been active, as history/NUMBER-NAME.json. The highest number is the active
 * one, and an undone one ends in .undone, so each change is one rename and there is no index.
 */
#pragma once

#include "ctl/state/folder.h"

enum {
    FW_HISTORY_DEPTH = 20
};

typedef struct FwHistoryEntry {
    unsigned long number; /**< 0 stands for no profile, which comes before the first. */
    char name[FW_NAME_SIZE];
    FwFilePath path;
} FwHistoryEntry;

typedef struct FwProfileHistory {
    FwHistoryEntry active;
    FwHistoryEntry previous;
    FwHistoryEntry undone; /**< The one that a redo brings back. */
    bool can_undo;
    bool can_redo;
} FwProfileHistory;

FwProfileHistory fw_profile_history_read(const char *state);

/** Makes this text the active entry. Forgets the undone ones, and the oldest. */
bool fw_profile_history_push(const char *state, const char *name, const FwBytes *text,
                             FwError *error);
bool fw_profile_history_rename(const char *state, const FwHistoryEntry *entry, const char *name,
                               FwError *error);
bool fw_profile_history_undo(const FwProfileHistory *history, FwError *error);
bool fw_profile_history_redo(const FwProfileHistory *history, FwError *error);

/* A profile is on trial until its session has verified it. An empty file with its number says so.
 */

/** For the entry that is pushed next. */
void fw_profile_history_begin_trial(const char *state);
void fw_profile_history_end_trial(const char *state);

/** At a start: undoes the active entry if it is still on trial. */
void fw_profile_history_undo_trial(const char *state);
