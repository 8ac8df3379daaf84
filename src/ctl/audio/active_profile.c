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
    FwPath state;
    FwProfileHistory history;
    Record active;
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
static FwProfile *lay_out(const FwActiveProfile *selector, const FwProfile *profile, FwError *error)
{
    const double rate_hz = selector->engine ? selector->rate_hz
                           : profile        ? profile->rate_hz
                                            : FW_USUAL_RATE_HZ;
    return fw_layout_apply(selector->layout, profile, rate_hz, selector->input_count,
                           selector->output_count, error);
}

/** Frees `laid`, which may be NULL after a failure. */
static bool play(FwActiveProfile *selector, FwProfile *laid, Playing playing, FwError *error)
{
    const bool played =
        laid && (!selector->engine || fw_engine_set_profile(selector->engine, laid, error));
    if (played) {
        selector->playing = playing;
    }
    if (played && playing == PLAYING_ACTIVE) {
        selector->peak_gain_db = fw_profile_greatest_gain_db(laid);
    }
    fw_profile_free(laid);
    return played;
}

static bool play_active(FwActiveProfile *selector, FwError *error)
{
    return play(selector, lay_out(selector, selector->active.profile, error), PLAYING_ACTIVE,
                error) ||
           FW_FAIL_IN(error, "profile %s", selector->name);
}

/** Takes over the record. */
static bool activate(FwActiveProfile *selector, Record *record, const char *name, FwError *error)
{
    if (!play(selector, lay_out(selector, record->profile, error), PLAYING_ACTIVE, error)) {
        free_record(record);
        return FW_FAIL_IN(error, "profile %s", name);
    }
    free_record(&selector->active);
    selector->active = *record;
    snprintf(selector->name, sizeof selector->name, "%s", name);
    return true;
}

/** The sound has changed by now, so a disk that refuses is an error but undoes nothing. */
static bool note_stored(FwActiveProfile *selector, bool stored, FwError *error)
{
    selector->stored = stored;
    selector->history = fw_profile_history_read(selector->state.text);
    return stored ||
           FW_FAIL_IN(error, "profile %s plays, but will not after a restart", selector->name);
}

FwActiveProfile *fw_active_profile_new(const char *state, bool *lost, FwError *error)
{
    FwActiveProfile *selector = FW_NEW(FwActiveProfile, 1);
    selector->state = fw_path("%s", state);
    selector->history = fw_profile_history_read(state);
    selector->stored = true;
    *lost = false;

    const FwHistoryEntry *entry = &selector->history.active;
    while (selector->stored &&
           !read_record(entry->path.text, entry->path.text, &selector->active, error)) {
        if (error->status == FW_ERR_UNSUPPORTED) {
            free(selector);
            return NULL;
        }
        fw_log_error("the active profile is damaged: %s", error->message);
        selector->stored = fw_state_set_aside(entry->path.text, error);
        unlink(selector->stored ? entry->path.text : "");
        selector->history = fw_profile_history_read(state);
        *lost = !selector->stored || entry->number == 0;
    }
    snprintf(selector->name, sizeof selector->name, "%s", selector->stored ? entry->name : "none");
    return selector;
}

void fw_active_profile_free(FwActiveProfile *selector)
{
    if (selector) {
        free_record(&selector->active);
        fw_layout_free(selector->layout);
        free(selector);
    }
}

bool fw_active_profile_set_layout(FwActiveProfile *selector, FwLayout *layout, size_t input_count,
                                  size_t output_count, FwError *error)
{
    FwLayout *old = selector->layout;
    selector->layout = layout;
    selector->input_count = input_count;
    selector->output_count = output_count;
    if (selector->engine && !play_active(selector, error)) {
        selector->layout = old;
        fw_layout_free(layout);
        return false;
    }
    fw_layout_free(old);
    return true;
}

bool fw_active_profile_set_engine(FwActiveProfile *selector, FwEngine *engine, double rate_hz,
                                  FwError *error)
{
    selector->engine = engine;
    selector->rate_hz = rate_hz;
    selector->playing = PLAYING_NOTHING;
    return !engine || play_active(selector, error);
}

bool fw_active_profile_load(FwActiveProfile *selector, const char *path, const char *name,
                            FwError *error)
{
    Record record;
    if (!read_record(path, name, &record, error)) {
        return false;
    }
    const bool again = selector->stored && strcmp(name, selector->name) == 0 &&
                       record.text.size == selector->active.text.size && record.text.size > 0 &&
                       memcmp(record.text.data, selector->active.text.data, record.text.size) == 0;
    return activate(selector, &record, name, error) &&
           (again ||
            note_stored(selector,
                        fw_profile_history_push(selector->state.text, name, &record.text, error),
                        error));
}

static bool rename_active(FwActiveProfile *selector, const char *name, FwError *error)
{
    if (selector->stored &&
        !fw_profile_history_rename(selector->state.text, &selector->history.active, name, error)) {
        return false;
    }
    selector->history = fw_profile_history_read(selector->state.text);
    snprintf(selector->name, sizeof selector->name, "%s", name);
    return true;
}

bool fw_active_profile_save(FwActiveProfile *selector, const char *path, const char *name,
                            FwError *error)
{
    if (selector->active.profile) {
        return fw_file_write(path, selector->active.text.data, selector->active.text.size, error) &&
               rename_active(selector, name, error);
    }
    FwProfile *flat =
        fw_profile_new(selector->engine ? selector->rate_hz : FW_USUAL_RATE_HZ, 1, 1, error);
    const bool saved = flat && fw_profile_save(flat, path, error);
    fw_profile_free(flat);
    return saved;
}

static const FwHistoryEntry *find_previous(const FwActiveProfile *selector, FwError *error)
{
    if (selector->stored && !selector->history.can_undo) {
        fw_error_set(error, FW_ERR_REFUSED, "there is no earlier profile");
        return NULL;
    }
    return selector->stored ? &selector->history.previous : &selector->history.active;
}

static bool activate_entry(FwActiveProfile *selector, const FwHistoryEntry *entry, FwError *error)
{
    Record record;
    return entry && read_record(entry->path.text, entry->name, &record, error) &&
           activate(selector, &record, entry->name, error);
}

bool fw_active_profile_undo(FwActiveProfile *selector, FwError *error)
{
    return activate_entry(selector, find_previous(selector, error), error) &&
           note_stored(selector,
                       !selector->stored || fw_profile_history_undo(&selector->history, error),
                       error);
}

bool fw_active_profile_redo(FwActiveProfile *selector, FwError *error)
{
    if (!selector->history.can_redo) {
        return FW_FAIL(error, FW_ERR_REFUSED, "no profile has been undone");
    }
    return activate_entry(selector, &selector->history.undone, error) &&
           note_stored(selector, fw_profile_history_redo(&selector->history, error), error);
}

static FwProfile *lay_out_file(const FwActiveProfile *selector, const char *path, FwError *error)
{
    Record record;
    FwProfile *laid =
        read_record(path, path, &record, error) ? lay_out(selector, record.profile, error) : NULL;
    free_record(&record);
    return laid;
}

bool fw_active_profile_audition(FwActiveProfile *selector, const char *path, FwError *error)
{
    return play(selector, lay_out_file(selector, path, error), PLAYING_AUDITION, error);
}

bool fw_active_profile_compare(FwActiveProfile *selector, FwError *error)
{
    const FwHistoryEntry *entry = find_previous(selector, error);
    FwProfile *previous = entry ? lay_out_file(selector, entry->path.text, error) : NULL;
    FwProfile *active = previous ? lay_out(selector, selector->active.profile, error) : NULL;
    if (!active) {
        fw_profile_free(previous);
        return false;
    }
    /* In the profile, the gain is crossfaded along with it. */
    const double gain = fw_db_to_gain(
        fmin(fw_profile_level_db(active) - fw_profile_level_db(previous), FW_MAX_VOLUME_DB));
    fw_profile_free(active);
    for (size_t output = 0; output < previous->output_count; output++) {
        if (!fw_profile_add(previous, output, fw_stage_gain(gain), error)) {
            fw_profile_free(previous);
            return false;
        }
    }
    return play(selector, previous, PLAYING_PREVIOUS, error);
}

bool fw_active_profile_end_audition(FwActiveProfile *selector, FwError *error)
{
    return selector->playing <= PLAYING_ACTIVE || play_active(selector, error);
}

FwActiveProfileStatus fw_active_profile_status(const FwActiveProfile *selector)
{
    return (FwActiveProfileStatus){
        .name = selector->name,
        .text = &selector->active.text,
        .path = selector->stored ? selector->history.active.path : (FwPath){""},
        .peak_gain_db = selector->peak_gain_db,
        .can_undo = selector->history.can_undo || !selector->stored,
        .can_redo = selector->history.can_redo,
        .unstored = !selector->stored,
        .comparing = selector->playing == PLAYING_PREVIOUS,
        .silent = selector->engine && selector->playing == PLAYING_NOTHING,
    };
}
