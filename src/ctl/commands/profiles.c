#include "ctl/commands/profiles.h"

#include "base/utf8.h"
#include "ctl/api/feedback.h"
#include "ctl/commands/actions.h"
#include "ctl/commands/controls.h"
#include "ctl/daemon.h"

#include <string.h>
#include <unistd.h>

#define ENDING ".json"

typedef struct Named {
    FwActiveProfileChore selector;
    char name[FW_NAME_SIZE];
} Named;

static bool change_selector(FwChore *chore, FwError *error)
{
    FwActiveProfileChore *selector_chore = (FwActiveProfileChore *)chore;
    const bool changed = !selector_chore->change || selector_chore->change(selector_chore, error);
    selector_chore->status = fw_active_profile_status(chore->daemon->selector);
    fw_chore_say(chore, FW_MESSAGE("/status/profile", FW_TEXT(selector_chore->status.name)));
    return changed;
}

static void selector_changed(FwChore *chore)
{
    const FwActiveProfileChore *selector_chore = (FwActiveProfileChore *)chore;
    const FwActiveProfileStatus *selector = &selector_chore->status;
    FwDaemon *daemon = chore->daemon;
    FwDaemonStatus *status = &daemon->values.status;
    status->peak_gain_db = selector->peak_gain_db;
    fw_controls_apply(daemon); /* The peak gain bounds loudness compensation. */
    status->can_undo = selector->can_undo;
    status->can_redo = selector->can_redo;
    daemon->values.compare = selector->comparing;
    if (daemon->player.running && !selector->silent) {
        status->reason[0] = '\0';
    }
    if (strcmp(daemon->profile_path.text, selector->path.text) != 0) {
        daemon->profile_path = selector->path;
        fw_plotter_refresh(daemon);
    }
    fw_player_refresh_status(daemon);

    if (selector_chore->then) {
        selector_chore->then(chore);
    } else if (!chore->succeeded) {
        fw_chore_report_failure(chore);
    }
}

FwActiveProfileChore fw_active_profile_chore(FwDaemon *daemon,
                                             bool (*change)(FwActiveProfileChore *, FwError *),
                                             FwChoreDone *then)
{
    return (FwActiveProfileChore){
        {.daemon = daemon, .work = change_selector, .done = selector_changed},
        .change = change,
        .then = then};
}

static FwPath path_of(const FwActiveProfileChore *chore)
{
    return fw_path("%s/" FW_PROFILES_FOLDER "/%s" ENDING, chore->chore.daemon->state.text,
                   ((const Named *)chore)->name);
}

static bool check_exists(const FwActiveProfileChore *chore, FwError *error)
{
    return access(path_of(chore).text, F_OK) == 0 ||
           FW_FAIL(error, FW_ERR_OPTION, "there is no profile \"%s\" (no file %s)",
                   ((const Named *)chore)->name, path_of(chore).text);
}

static bool load(FwActiveProfileChore *chore, FwError *error)
{
    return check_exists(chore, error) &&
           fw_active_profile_load(chore->chore.daemon->selector, path_of(chore).text,
                                  ((Named *)chore)->name, error);
}

static bool save(FwActiveProfileChore *chore, FwError *error)
{
    return fw_active_profile_save(chore->chore.daemon->selector, path_of(chore).text,
                                  ((Named *)chore)->name, error);
}

static bool discard(FwActiveProfileChore *chore, FwError *error)
{
    const FwPath path = path_of(chore);
    return check_exists(chore, error) &&
           fw_state_rename(path.text, fw_path("%s.deleted", path.text).text, error);
}

bool fw_change_undo(FwActiveProfileChore *chore, FwError *error)
{
    return fw_active_profile_undo(chore->chore.daemon->selector, error);
}

static bool redo(FwActiveProfileChore *chore, FwError *error)
{
    return fw_active_profile_redo(chore->chore.daemon->selector, error);
}

static bool compare(FwActiveProfileChore *chore, FwError *error)
{
    return fw_active_profile_compare(chore->chore.daemon->selector, error);
}

bool fw_change_end_audition(FwActiveProfileChore *chore, FwError *error)
{
    return fw_active_profile_end_audition(chore->chore.daemon->selector, error);
}

static bool request_named(const FwCall *request, bool (*change)(FwActiveProfileChore *, FwError *),
                          FwError *error)
{
    const FwMessage *message = request->message;
    char name[FW_TEXT_SIZE];
    if (message->count > 0 && !message->arguments[0].bytes) {
        snprintf(name, sizeof name, "%.7g", message->arguments[0].number);
    } else {
        snprintf(name, sizeof name, "%s", fw_message_text(message, 0));
    }
    if (!fw_name_check(name, error)) {
        return false;
    }
    Named named = {fw_active_profile_chore(request->daemon, change, NULL), ""};
    memcpy(named.name, name, strlen(name));
    return fw_chore_request(request, &named.selector.chore, sizeof named, error);
}

static bool request_change(const FwCall *request, bool (*change)(FwActiveProfileChore *, FwError *),
                           FwError *error)
{
    FwActiveProfileChore chore = fw_active_profile_chore(request->daemon, change, NULL);
    return fw_job_allows_profile_change(request->daemon, error) &&
           fw_chore_request(request, &chore.chore, sizeof chore, error);
}

bool fw_act_profile_load(const FwCall *request, FwError *error)
{
    return fw_job_allows_profile_change(request->daemon, error) &&
           request_named(request, load, error);
}

bool fw_act_profile_save(const FwCall *request, FwError *error)
{
    return request_named(request, save, error);
}

bool fw_act_profile_delete(const FwCall *request, FwError *error)
{
    return request_named(request, discard, error);
}

bool fw_act_profile_undo(const FwCall *request, FwError *error)
{
    return request_change(request, fw_change_undo, error);
}

bool fw_act_profile_redo(const FwCall *request, FwError *error)
{
    return request_change(request, redo, error);
}

bool fw_act_profile_compare(const FwCall *request, FwError *error)
{
    return request_change(
        request, request->daemon->values.compare ? compare : fw_change_end_audition, error);
}

static bool list(FwChore *chore, FwError *error)
{
    (void)error;
    FwListing listing =
        fw_listing_read(fw_path("%s/" FW_PROFILES_FOLDER, chore->daemon->state.text).text);
    size_t count = 0;
    for (size_t i = 0; i < listing.count; i++) {
        char *name = listing.entries[i]->d_name;
        char *ending = strrchr(name, '.');
        if (ending && strcmp(ending, ENDING) == 0) {
            *ending = '\0';
            fw_utf8_make_printable(name);
            fw_chore_say(chore, FW_MESSAGE("/profile/name", FW_TEXT(name)));
            count++;
        }
    }
    fw_listing_free(&listing);
    fw_chore_say(chore, FW_MESSAGE("/profile/count", FW_NUMBER(count)));
    return true;
}

bool fw_act_profile_list(const FwCall *request, FwError *error)
{
    return fw_chore_request(request, &(FwChore){.work = list}, sizeof(FwChore), error);
}
