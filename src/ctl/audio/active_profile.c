#include "ctl/audio/active_profile.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/state/profile_record.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef enum Playing {
    PLAYING_NOTHING,
    PLAYING_ACTIVE,
    PLAYING_PREVIOUS,
    PLAYING_AUDITION,
} Playing;

typedef struct Job {
    bool overtaken; /**< A client has changed the profile since the job began. */
    bool on_trial;
    bool applied;
    FwProfileRecord before; /**< What it replaced, once it has applied. */
    bool before_stored;
} Job;

struct FwActiveProfile {
    FwFilePath state;
    FwProfileListener *listener;
    void *context;
    FwGate *gate;
    FwConversions conversions; /**< Of `record`. */
    double rate_hz;            /**< 0 while there is no engine. */
    Playing playing;

    FwProfileHistory history;
    FwProfileRecord record;
    bool stored;    /**< The active profile is the history's newest, as the disk took it. */
    FwError unread; /**< Why `record` lacks it; its status is FW_OK if it does not. */
    double peak_gain_db;
    Job job;
};

static bool announce(const FwActiveProfile *active, bool changed)
{
    FwProfileStatus status = {
        .path = active->stored ? active->history.active.path : (FwFilePath){""},
        .peak_gain_db = active->peak_gain_db,
        .gate = *fw_gate_status(active->gate),
        .can_undo = active->history.can_undo || !active->stored,
        .can_redo = active->history.can_redo,
        .comparing = active->playing == PLAYING_PREVIOUS,
        .silent = active->rate_hz > 0 && active->playing == PLAYING_NOTHING,
    };
    memcpy(status.name, active->record.name, sizeof status.name);
    active->listener(active->context, &status);
    return changed;
}

static bool check_read(const FwActiveProfile *active, FwError *error)
{
    return active->unread.status == FW_OK ||
           FW_FAIL(error, active->unread.status,
                   "%s; mend that and restart flatwave, or load another profile",
                   active->unread.message);
}

/** After the gate has been asked to play `record` as the active profile. */
static bool note_played(FwActiveProfile *active, const FwProfileRecord *record, bool played,
                        FwError *error)
{
    if (played) {
        active->playing = PLAYING_ACTIVE;
        active->peak_gain_db = fw_gate_status(active->gate)->peak_gain_db;
    }
    return played || FW_FAIL_IN(error, "profile %s", record->name);
}

static bool play(FwActiveProfile *active, const FwProfileRecord *record, FwError *error)
{
    return note_played(active, record, fw_gate_play(active->gate, record->profile, 1, error),
                       error);
}

static bool play_active(FwActiveProfile *active, FwError *error)
{
    return check_read(active, error) && play(active, &active->record, error);
}

/** Exchanges `record` with the active one, if it plays. */
static bool activate(FwActiveProfile *active, FwProfileRecord *record, FwError *error)
{
    if (!play(active, record, error)) {
        return false;
    }
    const FwProfileRecord old = active->record;
    active->record = *record;
    *record = old;
    fw_conversions_reset(&active->conversions, active->record.profile);
    active->unread.status = FW_OK;
    active->job.overtaken = true;
    return true;
}

/** The sound has changed by now, so a disk that refuses is an error but undoes nothing. */
static bool note_stored(FwActiveProfile *active, bool stored, FwError *error)
{
    active->stored = stored;
    active->history = fw_profile_history_read(active->state.text);
    return stored ||
           FW_FAIL_IN(error, "profile %s plays, but will not after a restart", active->record.name);
}

static bool push_active(FwActiveProfile *active, FwError *error)
{
    const FwProfileRecord *record = &active->record;
    return note_stored(
        active, fw_profile_history_push(active->state.text, record->name, &record->text, error),
        error);
}

bool fw_active_profile_load(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error)
{
    FwProfileRecord record;
    const bool loaded = fw_profile_record_read(path, name, &record, error) &&
                        activate(active, &record, error) &&
                        ((active->stored && fw_profile_records_equal(&record, &active->record)) ||
                         push_active(active, error));
    fw_profile_record_free(&record);
    return announce(active, loaded);
}

static bool load_configured(FwActiveProfile *active, const char *path, FwError *error)
{
    const char *file = basename(path);
    const char *ending = strrchr(file, '.');
    char name[FW_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(ending ? (size_t)(ending - file) : strlen(file)),
             file);
    if (fw_active_profile_load(active, path, fw_name_check(name, NULL) ? name : "configured",
                               error)) {
        return true;
    }
    /* It may be playing although the disk would not keep it. */
    if (active->playing == PLAYING_ACTIVE) {
        fw_log_error("%s", error->message);
    }
    return active->playing == PLAYING_ACTIVE;
}

FwActiveProfile *fw_active_profile_new(const FwConfig *config, FwMixer *mixer,
                                       FwProfileListener *listener, void *context, bool *lost,
                                       FwError *error)
{
    FwActiveProfile *active = FW_NEW(FwActiveProfile, 1);
    active->state = fw_file_path("%s", config->state);
    active->listener = listener;
    active->context = context;

    /* A folder from before high-passes were remembered has them only in its active profile. */
    const bool remembers =
        access(fw_file_path("%s/" FW_PROTECTION_FOLDER, config->state).text, F_OK) == 0;
    const FwRecovery recovery = fw_profile_record_recover(config->state, &active->record, error);
    active->history = fw_profile_history_read(config->state);
    active->stored = recovery != FW_RECOVERY_STUCK;
    active->unread = recovery == FW_RECOVERY_UNREADABLE ? *error : (FwError){FW_OK};
    *lost = !config->profile[0] &&
            (recovery == FW_RECOVERY_NONE_LEFT || recovery == FW_RECOVERY_STUCK ||
             (recovery == FW_RECOVERY_EARLIER && !remembers));

    fw_conversions_reset(&active->conversions, active->record.profile);
    active->gate = recovery != FW_RECOVERY_NEWER
                       ? fw_gate_new(config, mixer, &active->conversions, error)
                       : NULL;
    if (active->gate) {
        fw_gate_remember(active->gate, active->record.profile);
    }
    if (!active->gate || (config->profile[0] && !load_configured(active, config->profile, error))) {
        fw_active_profile_free(active);
        return NULL;
    }
    announce(active, true);
    return active;
}

void fw_active_profile_free(FwActiveProfile *active)
{
    if (active) {
        fw_profile_record_free(&active->record);
        fw_profile_record_free(&active->job.before);
        fw_gate_free(active->gate);
        fw_conversions_reset(&active->conversions, NULL);
        free(active);
    }
}

bool fw_active_profile_reconfigure(FwActiveProfile *active, const FwConfig *config, FwError *error)
{
    const FwProfileRecord *record = &active->record;
    if (active->rate_hz > 0 && active->playing != PLAYING_NOTHING) {
        const bool played = fw_gate_reconfigure(active->gate, config, record->profile, error);
        return announce(active, note_played(active, record, played, error));
    }
    const bool taken = fw_gate_configure(active->gate, config, error);
    fw_gate_remember(active->gate, record->profile);
    if (taken && active->rate_hz > 0) {
        play_active(active, &(FwError){FW_OK}); /* The status says already why it may not. */
    }
    return announce(active, taken);
}

bool fw_active_profile_set_engine(FwActiveProfile *active, FwEngine *engine, double rate_hz,
                                  FwError *error)
{
    fw_gate_set_engine(active->gate, engine, rate_hz);
    active->rate_hz = engine ? rate_hz : 0;
    active->playing = PLAYING_NOTHING;
    return announce(active, !engine || play_active(active, error));
}

void fw_active_profile_convert_ahead(FwActiveProfile *active, FwRateSet rates)
{
    fw_conversions_make_one(&active->conversions, rates);
}

bool fw_active_profile_release(FwActiveProfile *active, size_t output, FwError *error)
{
    const FwProfileRecord *record = &active->record;
    return check_read(active, error) &&
           announce(active,
                    note_played(active, record,
                                fw_gate_release(active->gate, output, record->profile, error),
                                error));
}

static bool rename_active(FwActiveProfile *active, const char *name, FwError *error)
{
    if (active->stored &&
        !fw_profile_history_rename(active->state.text, &active->history.active, name, error)) {
        return false;
    }
    active->history = fw_profile_history_read(active->state.text);
    snprintf(active->record.name, sizeof active->record.name, "%s", name);
    return true;
}

bool fw_active_profile_save(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error)
{
    const FwBytes *text = &active->record.text;
    if (!check_read(active, error)) {
        return false;
    }
    if (active->record.profile) {
        return fw_file_write(path, text->data, text->size, error) &&
               announce(active, rename_active(active, name, error));
    }
    FwProfile *flat =
        fw_profile_new(active->rate_hz > 0 ? active->rate_hz : FW_USUAL_RATE_HZ, 1, 1, error);
    const bool saved = flat && fw_profile_save(flat, path, error);
    fw_profile_free(flat);
    return saved;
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
    FwProfileRecord record = {.profile = NULL};
    const bool activated = entry &&
                           fw_profile_record_read(entry->path.text, entry->name, &record, error) &&
                           activate(active, &record, error);
    fw_profile_record_free(&record);
    return activated;
}

bool fw_active_profile_undo(FwActiveProfile *active, FwError *error)
{
    return activate_entry(active, find_previous(active, error), error) &&
           announce(active,
                    note_stored(active,
                                !active->stored || fw_profile_history_undo(&active->history, error),
                                error));
}

bool fw_active_profile_redo(FwActiveProfile *active, FwError *error)
{
    if (!active->history.can_redo) {
        return FW_FAIL(error, FW_ERR_REFUSED, "no profile has been undone");
    }
    return activate_entry(active, &active->history.undone, error) &&
           announce(active,
                    note_stored(active, fw_profile_history_redo(&active->history, error), error));
}

bool fw_active_profile_audition(FwActiveProfile *active, const char *path, FwError *error)
{
    FwProfileRecord record;
    const bool played = fw_profile_record_read(path, "the job's profile", &record, error) &&
                        fw_gate_play(active->gate, record.profile, 1, error);
    fw_profile_record_free(&record);
    active->playing = played ? PLAYING_AUDITION : active->playing;
    return announce(active, played);
}

bool fw_active_profile_compare(FwActiveProfile *active, FwError *error)
{
    const FwHistoryEntry *entry = check_read(active, error) ? find_previous(active, error) : NULL;
    FwProfileRecord previous = {.profile = NULL};
    double active_db = 0;
    double previous_db = 0;
    /* In the profile, the gain is crossfaded along with it. */
    const bool played =
        entry && fw_profile_record_read(entry->path.text, entry->name, &previous, error) &&
        fw_gate_level_db(active->gate, active->record.profile, &active_db, error) &&
        fw_gate_level_db(active->gate, previous.profile, &previous_db, error) &&
        fw_gate_play(active->gate, previous.profile,
                     fw_db_to_gain(fmin(active_db - previous_db, FW_MAX_VOLUME_DB)), error);
    fw_profile_record_free(&previous);
    active->playing = played ? PLAYING_PREVIOUS : active->playing;
    return announce(active, played);
}

bool fw_active_profile_end_audition(FwActiveProfile *active, FwError *error)
{
    return announce(active, active->playing <= PLAYING_ACTIVE || play_active(active, error));
}

bool fw_active_profile_view(const FwActiveProfile *active, FwProfileView *view, FwError *error)
{
    *view = (FwProfileView){active->record.name, &active->record.text,
                            fw_gate_protection(active->gate)};
    return check_read(active, error);
}

void fw_active_profile_forget_job(FwActiveProfile *active)
{
    if (active->job.on_trial && active->job.applied) {
        fw_profile_history_end_trial(active->state.text);
    }
    fw_profile_record_free(&active->job.before);
    active->job = (Job){.applied = false};
}

void fw_active_profile_expect_trial(FwActiveProfile *active)
{
    active->job.on_trial = true;
}

static bool save_instead(const FwActiveProfile *active, const FwProfileRecord *record,
                         FwError *error)
{
    const FwFilePath path =
        fw_file_path("%s/" FW_PROFILES_FOLDER "/%s.json", active->state.text, record->name);
    if (fw_file_write(path.text, record->text.data, record->text.size, error)) {
        fw_error_set(error, FW_ERR_REFUSED, "the result is saved as \"%s\"", record->name);
    }
    return FW_FAIL_IN(error, "profile %s was chosen meanwhile, and stays", active->record.name);
}

bool fw_active_profile_apply(FwActiveProfile *active, const char *path, const char *name,
                             FwError *error)
{
    Job *job = &active->job;
    FwProfileRecord record;
    if (!fw_profile_record_read(path, name, &record, error) ||
        !(job->overtaken ? save_instead(active, &record, error)
                         : activate(active, &record, error))) {
        fw_profile_record_free(&record);
        return false;
    }
    fw_profile_record_free(&job->before);
    *job = (Job){.on_trial = job->on_trial,
                 .applied = true,
                 .before = record,
                 .before_stored = active->stored};
    if (job->on_trial) {
        fw_profile_history_begin_trial(active->state.text);
    }
    return announce(active, push_active(active, error));
}

bool fw_active_profile_roll_back(FwActiveProfile *active, FwRollback *rollback, FwError *error)
{
    Job *job = &active->job;
    *rollback = FW_ROLLBACK_NONE;
    if (!job->applied || job->overtaken) {
        return true;
    }
    if (!activate(active, &job->before, error)) {
        return false;
    }
    const bool in_history = active->stored;
    const bool undone = !in_history || fw_profile_history_undo(&active->history, error);
    *rollback = in_history && undone ? FW_ROLLBACK_REDOABLE : FW_ROLLBACK_DONE;
    note_stored(active, undone, error);
    active->stored &= job->before_stored;
    return announce(active, undone);
}
