#include "ctl/state/profile_history.h"

#include "base/log.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define KEPT ".json"
#define UNDONE ".json.undone"
#define ON_TRIAL ".unverified"

static bool parse_entry(const char *folder, const char *file, const char *ending,
                        FwHistoryEntry *entry)
{
    char *name;
    const unsigned long number = strtoul(file, &name, 10);
    const int name_length = (int)strlen(name) - (int)strlen(ending) - 1;
    if (number == 0 || *name++ != '-' || name_length <= 0 ||
        strcmp(name + name_length, ending) != 0) {
        return false;
    }
    entry->number = number;
    snprintf(entry->name, sizeof entry->name, "%.*s", name_length, name);
    entry->path = fw_file_path("%s/%s", folder, file);
    return true;
}

FwProfileHistory fw_profile_history_read(const char *state)
{
    const FwFilePath folder = fw_file_path("%s/" FW_HISTORY_FOLDER, state);
    FwProfileHistory history = {.active = {.name = "none"}, .previous = {.name = "none"}};
    FwListing listing = fw_listing_read(folder.text);
    for (size_t i = 0; i < listing.count; i++) {
        const char *file = listing.entries[i]->d_name;
        FwHistoryEntry entry;
        if (parse_entry(folder.text, file, KEPT, &entry)) {
            history.previous = history.active;
            history.active = entry;
            history.can_redo = false;
        } else if (!history.can_redo) {
            history.can_redo = parse_entry(folder.text, file, UNDONE, &history.undone);
        }
    }
    fw_listing_free(&listing);
    /* Only the very first profile had none before it; later, the older ones were forgotten. */
    history.can_undo = history.previous.number > 0 || history.active.number == 1;
    return history;
}

/** Deletes the entries with this ending and a number up to `last`. */
static void forget(const char *folder, const char *ending, unsigned long last)
{
    FwListing listing = fw_listing_read(folder);
    for (size_t i = 0; i < listing.count; i++) {
        FwHistoryEntry entry;
        if (parse_entry(folder, listing.entries[i]->d_name, ending, &entry) &&
            entry.number <= last) {
            unlink(entry.path.text);
        }
    }
    fw_listing_free(&listing);
}

bool fw_profile_history_push(const char *state, const char *name, const FwBytes *text,
                             FwError *error)
{
    const FwFilePath folder = fw_file_path("%s/" FW_HISTORY_FOLDER, state);
    const unsigned long number = fw_profile_history_read(state).active.number + 1;
    if (!fw_folder_make(folder.text, error) ||
        !fw_file_write(fw_file_path("%s/%lu-%s" KEPT, folder.text, number, name).text, text->data,
                       text->size, error)) {
        return false;
    }
    forget(folder.text, UNDONE, ULONG_MAX);
    if (number > FW_HISTORY_DEPTH) {
        forget(folder.text, KEPT, number - FW_HISTORY_DEPTH);
    }
    return true;
}

bool fw_profile_history_rename(const char *state, const FwHistoryEntry *entry, const char *name,
                               FwError *error)
{
    const FwFilePath path =
        fw_file_path("%s/" FW_HISTORY_FOLDER "/%lu-%s" KEPT, state, entry->number, name);
    return fw_state_rename(entry->path.text, path.text, error);
}

bool fw_profile_history_undo(const FwProfileHistory *history, FwError *error)
{
    const char *path = history->active.path.text;
    const int stem = (int)(strlen(path) - strlen(KEPT));
    return fw_state_rename(path, fw_file_path("%.*s" UNDONE, stem, path).text, error);
}

bool fw_profile_history_redo(const FwProfileHistory *history, FwError *error)
{
    const char *path = history->undone.path.text;
    const int stem = (int)(strlen(path) - strlen(UNDONE));
    return fw_state_rename(path, fw_file_path("%.*s" KEPT, stem, path).text, error);
}

static FwFilePath trial_path(const char *state, unsigned long number)
{
    return fw_file_path("%s/" FW_HISTORY_FOLDER "/%lu-session" ON_TRIAL, state, number);
}

void fw_profile_history_begin_trial(const char *state)
{
    const FwFilePath path = trial_path(state, fw_profile_history_read(state).active.number + 1);
    /* A disk that refuses this refuses the profile too, and that is said. */
    FwError error;
    if (fw_folder_make(fw_file_path("%s/" FW_HISTORY_FOLDER, state).text, &error)) {
        fw_file_write(path.text, "", 0, &error);
    }
}

void fw_profile_history_end_trial(const char *state)
{
    const FwFilePath folder = fw_file_path("%s/" FW_HISTORY_FOLDER, state);
    forget(folder.text, ON_TRIAL, ULONG_MAX);
    fw_folder_sync_above(trial_path(state, 0).text);
}

void fw_profile_history_undo_trial(const char *state)
{
    const FwProfileHistory history = fw_profile_history_read(state);
    FwError error;
    if (access(trial_path(state, history.active.number).text, F_OK) == 0) {
        if (!fw_profile_history_undo(&history, &error)) {
            fw_log_error("profile %s was never verified, but stays: %s", history.active.name,
                         error.message);
            return;
        }
        fw_log_warning("flatwave ended before profile %s was verified; the previous profile is "
                       "back, and /profile/redo has the new one",
                       history.active.name);
    }
    fw_profile_history_end_trial(state);
}
