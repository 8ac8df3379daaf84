#include "ctl/state/profile_record.h"

#include "base/log.h"
#include "engine/profile/protection.h"
#include "format/import/crossovers/crossovers.h"
#include "format/profile/profile_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void fw_profile_record_free(FwProfileRecord *record)
{
    free(record->text.data);
    fw_profile_free(record->profile);
    record->text = (FwBytes){0};
    record->profile = NULL;
}

static bool protects_a_driver(const FwProfile *profile)
{
    FwProtection protection = {0};
    fw_protection_learn(&protection, profile);
    bool any = false;
    for (size_t n = 0; n < profile->output_count; n++) {
        any |= protection.high_passes[n].family != FW_SLOPE_NONE;
    }
    return any;
}

/** `import` has not always marked crossovers, and a tweeter behind such a one needs it as much. */
static void mark_earlier_import(FwProfileRecord *record)
{
    FwError error;
    FwProfile *marked = fw_profile_copy(record->profile, &error);
    fw_log_mute(true);
    const bool made = marked && fw_crossovers_mark(marked, (FwCrossoverChoice){0}, &error);
    fw_log_mute(false);
    FwBytes text;
    if (!made || !protects_a_driver(marked) || !fw_profile_print(marked, &text, &error)) {
        fw_profile_free(marked);
        return;
    }
    fw_profile_record_free(record);
    record->profile = marked;
    record->text = text;
    fw_log_info("profile %s was imported with its crossovers unmarked; they count as crossovers",
                record->name);
}

/** A fault in the content is said to be in `place`. */
static bool read_as(const char *path, const char *name, const char *place, FwProfileRecord *record,
                    FwError *error)
{
    *record = (FwProfileRecord){.profile = NULL};
    snprintf(record->name, sizeof record->name, "%s", name);
    if (!path[0]) {
        return true;
    }
    if (!fw_file_read(path, FW_MAX_PROFILE_BYTES, &record->text, error)) {
        return false;
    }
    record->profile = fw_profile_parse(record->text.data, record->text.size, error);
    if (!record->profile) {
        fw_profile_record_free(record);
        return FW_FAIL_IN(error, "%s", place);
    }
    if (fw_crossovers_are_unmarked(record->profile)) {
        mark_earlier_import(record);
    }
    return true;
}

bool fw_profile_record_read(const char *path, const char *name, FwProfileRecord *record,
                            FwError *error)
{
    return read_as(path, name, name, record, error);
}

bool fw_profile_records_equal(const FwProfileRecord *a, const FwProfileRecord *b)
{
    return strcmp(a->name, b->name) == 0 && a->text.size == b->text.size && a->text.size > 0 &&
           memcmp(a->text.data, b->text.data, a->text.size) == 0;
}

FwRecovery fw_profile_record_recover(const char *state, FwProfileRecord *record, FwError *error)
{
    *record = (FwProfileRecord){.name = "none"};
    if (!fw_folder_check_readable(fw_file_path("%s/" FW_HISTORY_FOLDER, state).text, error)) {
        return FW_RECOVERY_UNREADABLE;
    }
    fw_profile_history_undo_trial(state);
    for (bool damaged = false;; damaged = true) {
        const FwHistoryEntry entry = fw_profile_history_read(state).active;
        const char *path = entry.path.text;
        if (read_as(path, entry.name, path, record, error)) {
            return !damaged       ? FW_RECOVERY_NEEDLESS
                   : entry.number ? FW_RECOVERY_EARLIER
                                  : FW_RECOVERY_NONE_LEFT;
        }
        if (error->status == FW_ERR_UNSUPPORTED) {
            return FW_RECOVERY_NEWER;
        }
        if (error->status == FW_ERR_SYSTEM || error->status == FW_ERR_MEMORY) {
            return FW_RECOVERY_UNREADABLE;
        }
        fw_log_error("the active profile is damaged: %s", error->message);
        if (!fw_state_set_aside(path, error) || (unlink(path) != 0 && access(path, F_OK) == 0)) {
            *record = (FwProfileRecord){.name = "none"};
            return FW_RECOVERY_STUCK;
        }
    }
}
