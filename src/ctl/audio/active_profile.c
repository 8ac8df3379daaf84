#include "ctl/audio/active_profile.h"

#include "base/log.h"
#include "base/memory.h"
#include "engine/profile/response.h"
#include "format/profile/profile_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/** A profile with the text that it came from. Zeroed, it is no profile: sound passes through. */
typedef struct Record {
    FwBytes text;
    FwProfile *profile;
} Record;

typedef enum Playing {
    PLAYING_NOTHING,
    PLAYING_ACTIVE,
    PLAYING_PREVIOUS,
    PLAYING_AUDITION,
} Playing;

struct FwActiveProfile {
    FwFilePath state;
    FwProfileListener *listener;
    void *context;
    FwProfileHistory history;
    Record record;
    char name[FW_NAME_SIZE];
    bool stored; /**< The active profile is the history's newest, as the disk took it. */
    double peak_gain_db;

    FwLayout *layout;
    size_t input_count;
    size_t output_count;
    FwEngine *engine;
    double rate_hz;
    Playing playing;
};

static bool announce(const FwActiveProfile *active, bool changed)
{
    const FwProfileStatus status = fw_active_profile_status(active);
    active->listener(active->context, &status);
    return changed;
}

static void free_record(Record *record)
{
    free(record->text.data);
    fw_profile_free(record->profile);
    *record = (Record){0};
}

static bool read_record(const char *path, const char *name, Record *record, FwError *error)
{
    *record = (Record){0};
    if (!path[0]) {
        return true;
    }
    if (!fw_file_read(path, FW_MAX_PROFILE_BYTES, &record->text, error)) {
        return false;
    }
    record->profile = fw_profile_parse(record->text.data, record->text.size, error);
    if (!record->profile) {
        free_record(record);
        return FW_FAIL_IN(error, "%s", name);
    }
    return true;
}

/** With no engine it is laid out at its own rate, which still shows whether it fits. */
static FwProfile *lay_out(const FwActiveProfile *active, const FwProfile *profile, FwError *error)
{
    const double rate_hz = active->engine ? active->rate_hz
                           : profile      ? profile->rate_hz
                                          : FW_USUAL_RATE_HZ;
    return fw_layout_apply(active->layout, profile, rate_hz, active->input_count,
                           active->output_count, error);
}

/** Frees `laid`, which may be NULL after a failure. */
static bool play(FwActiveProfile *active, FwProfile *laid, Playing playing, FwError *error)
{
    const bool played =
        laid && (!active->engine || fw_engine_set_profile(active->engine, laid, error));
    if (played) {
        active->playing = playing;
    }
    if (played && playing == PLAYING_ACTIVE) {
        active->peak_gain_db = fw_profile_greatest_gain_db(laid);
    }
    fw_profile_free(laid);
    return played;
}

static bool play_active(FwActiveProfile *active, FwError *error)
{
    return play(active, lay_out(active, active->record.profile, error), PLAYING_ACTIVE, error) ||
           FW_FAIL_IN(error, "profile %s", active->name);
}

/** Takes over the record. */
static bool activate(FwActiveProfile *active, Record *record, const char *name, FwError *error)
{
    if (!play(active, lay_out(active, record->profile, error), PLAYING_ACTIVE, error)) {
        free_record(record);
        return FW_FAIL_IN(error, "profile %s", name);
    }
    free_record(&active->record);
    active->record = *record;
    snprintf(active->name, sizeof active->name, "%s", name);
    return true;
}

/** The sound has changed by now, so a disk that refuses is an error but undoes nothing. */
static bool note_stored(FwActiveProfile *active, bool stored, FwError *error)
{
    active->stored = stored;
    active->history = fw_profile_history_read(active->state.text);
    return stored ||
           FW_FAIL_IN(error, "profile %s plays, but will not after a restart", active->name);
}

FwActiveProfile *fw_active_profile_new(const char *state, FwProfileListener *listener,
                                       void *context, bool *lost, FwError *error)
{
    FwActiveProfile *active = FW_NEW(FwActiveProfile, 1);
    active->state = fw_file_path("%s", state);
    active->listener = listener;
    active->context = context;
    active->history = fw_profile_history_read(state);
    active->stored = true;
    *lost = false;

    const FwHistoryEntry *entry = &active->history.active;
    while (active->stored &&
           !read_record(entry->path.text, entry->path.text, &active->record, error)) {
        if (error->status == FW_ERR_UNSUPPORTED) {
            free(active);
            return NULL;
        }
        fw_log_error("the active profile is damaged: %s", error->message);
        active->stored = fw_state_set_aside(entry->path.text, error);
        unlink(active->stored ? entry->path.text : "");
        active->history = fw_profile_history_read(state);
        *lost = !active->stored || entry->number == 0;
    }
    snprintf(active->name, sizeof active->name, "%s", active->stored ? entry->name : "none");
    return active;
}

void fw_active_profile_free(FwActiveProfile *active)
{
    if (active) {
        free_record(&active->record);
        fw_layout_free(active->layout);
        free(active);
    }
}

bool fw_active_profile_set_layout(FwActiveProfile *active, FwLayout *layout, size_t input_count,
                                  size_t output_count, FwError *error)
{
    FwLayout *old = active->layout;
    active->layout = layout;
    active->input_count = input_count;
    active->output_count = output_count;
    if (active->engine && !play_active(active, error)) {
        active->layout = old;
        fw_layout_free(layout);
        return false;
    }
    fw_layout_free(old);
    return announce(active, true);
}

bool fw_active_profile_set_engine(FwActiveProfile *active, FwEngine *engine, double rate_hz,
                                  FwError *error)
{
    active->engine = engine;
    active->rate_hz = rate_hz;
    active->playing = PLAYING_NOTHING;
    return announce(active, !engine || play_active(active, error));
}

bool fw_active_profile_load(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error)
{
    Record record;
    if (!read_record(path, name, &record, error)) {
        return false;
    }
    const bool again = active->stored && strcmp(name, active->name) == 0 &&
                       record.text.size == active->record.text.size && record.text.size > 0 &&
                       memcmp(record.text.data, active->record.text.data, record.text.size) == 0;
    return announce(active,
                    activate(active, &record, name, error) &&
                        (again || note_stored(active,
                                              fw_profile_history_push(active->state.text, name,
                                                                      &record.text, error),
                                              error)));
}

static bool rename_active(FwActiveProfile *active, const char *name, FwError *error)
{
    if (active->stored &&
        !fw_profile_history_rename(active->state.text, &active->history.active, name, error)) {
        return false;
    }
    active->history = fw_profile_history_read(active->state.text);
    snprintf(active->name, sizeof active->name, "%s", name);
    return true;
}

bool fw_active_profile_save(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error)
{
    if (active->record.profile) {
        return announce(active, fw_file_write(path, active->record.text.data,
                                              active->record.text.size, error) &&
                                    rename_active(active, name, error));
    }
    FwProfile *flat =
        fw_profile_new(active->engine ? active->rate_hz : FW_USUAL_RATE_HZ, 1, 1, error);
    const bool saved = flat && fw_profile_save(flat, path, error);
    fw_profile_free(flat);
    return announce(active, saved);
}

static const FwHistoryEntry *find_previous(const FwActiveProfile *active, FwError *error)
{
    if (active->stored && !active->history.can_undo) {
        fw_error_set(error, FW_ERR_REFUSED, "there is no earlier profile");
        return NULL;
    }
    return active->stored ? &active->history.previous : &active->history.active;
}

static bool activate_entry(FwActiveProfile *active, const FwHistoryEntry *entry, FwError *error)
{
    Record record;
    return entry && read_record(entry->path.text, entry->name, &record, error) &&
           activate(active, &record, entry->name, error);
}

bool fw_active_profile_undo(FwActiveProfile *active, FwError *error)
{
    return announce(
        active,
        activate_entry(active, find_previous(active, error), error) &&
            note_stored(active, !active->stored || fw_profile_history_undo(&active->history, error),
                        error));
}

bool fw_active_profile_redo(FwActiveProfile *active, FwError *error)
{
    if (!active->history.can_redo) {
        return announce(active, FW_FAIL(error, FW_ERR_REFUSED, "no profile has been undone"));
    }
    return announce(
        active, activate_entry(active, &active->history.undone, error) &&
                    note_stored(active, fw_profile_history_redo(&active->history, error), error));
}

static FwProfile *lay_out_file(const FwActiveProfile *active, const char *path, FwError *error)
{
    Record record;
    FwProfile *laid =
        read_record(path, path, &record, error) ? lay_out(active, record.profile, error) : NULL;
    free_record(&record);
    return laid;
}

bool fw_active_profile_audition(FwActiveProfile *active, const char *path, FwError *error)
{
    return announce(active,
                    play(active, lay_out_file(active, path, error), PLAYING_AUDITION, error));
}

bool fw_active_profile_compare(FwActiveProfile *active, FwError *error)
{
    const FwHistoryEntry *entry = find_previous(active, error);
    FwProfile *previous = entry ? lay_out_file(active, entry->path.text, error) : NULL;
    FwProfile *current = previous ? lay_out(active, active->record.profile, error) : NULL;
    if (!current) {
        fw_profile_free(previous);
        return announce(active, false);
    }
    /* In the profile, the gain is crossfaded along with it. */
    const double gain = fw_db_to_gain(
        fmin(fw_profile_level_db(current) - fw_profile_level_db(previous), FW_MAX_VOLUME_DB));
    fw_profile_free(current);
    for (size_t output = 0; output < previous->output_count; output++) {
        if (!fw_profile_add(previous, output, fw_stage_gain(gain), error)) {
            fw_profile_free(previous);
            return announce(active, false);
        }
    }
    return announce(active, play(active, previous, PLAYING_PREVIOUS, error));
}

bool fw_active_profile_end_audition(FwActiveProfile *active, FwError *error)
{
    return announce(active, active->playing <= PLAYING_ACTIVE || play_active(active, error));
}

const FwBytes *fw_active_profile_text(const FwActiveProfile *active)
{
    return &active->record.text;
}

FwProfileStatus fw_active_profile_status(const FwActiveProfile *active)
{
    FwProfileStatus status = {
        .path = active->stored ? active->history.active.path : (FwFilePath){""},
        .peak_gain_db = active->peak_gain_db,
        .can_undo = active->history.can_undo || !active->stored,
        .can_redo = active->history.can_redo,
        .unstored = !active->stored,
        .comparing = active->playing == PLAYING_PREVIOUS,
        .silent = active->engine && active->playing == PLAYING_NOTHING,
    };
    memcpy(status.name, active->name, sizeof status.name);
    return status;
}
