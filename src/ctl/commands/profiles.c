#include "ctl/commands/profiles.h"

#include "base/utf8.h"

#include <string.h>
#include <unistd.h>

#define ENDING ".json"

/** Something done with one of the profiles/ folder's files. */
typedef struct Named {
    bool (*use)(const struct Named *named, FwError *error);
    FwActiveProfile *profile;
    char name[FW_NAME_SIZE];
    FwFilePath path;
} Named;

typedef bool Move(FwActiveProfile *profile, FwError *error);

/** A move within the history. */
typedef struct Step {
    Move *move;
    FwActiveProfile *profile;
} Step;

typedef struct Release {
    FwActiveProfile *profile;
    size_t output;
} Release;

static bool release_output(const Release *release, FwTask *task)
{
    return fw_active_profile_release(release->profile, release->output, &task->error);
}

static bool use_named(const Named *named, FwTask *task)
{
    return named->use(named, &task->error);
}

static bool take_step(const Step *step, FwTask *task)
{
    return step->move(step->profile, &task->error);
}

static bool list_folder(const FwFilePath *folder, FwTask *task)
{
    FwListing listing = fw_listing_read(folder->text);
    size_t count = 0;
    for (size_t i = 0; i < listing.count; i++) {
        char *name = listing.entries[i]->d_name;
        char *ending = strrchr(name, '.');
        if (ending && strcmp(ending, ENDING) == 0) {
            *ending = '\0';
            fw_utf8_make_printable(name);
            fw_task_say(task, FW_MESSAGE("/profile/name", FW_TEXT(name)));
            count++;
        }
    }
    fw_listing_free(&listing);
    fw_task_say(task, FW_MESSAGE("/profile/count", FW_NUMBER(count)));
    return true;
}

FW_TASK(queue_named, Named, use_named, fw_task_only_report)
FW_TASK(queue_step, Step, take_step, fw_task_only_report)
FW_TASK(queue_release, Release, release_output, fw_task_only_report)
FW_TASK(queue_list, FwFilePath, list_folder, fw_task_only_report)

static bool check_exists(const Named *named, FwError *error)
{
    return access(named->path.text, F_OK) == 0 ||
           FW_FAIL(error, FW_ERR_OPTION, "there is no profile \"%s\" (no file %s)", named->name,
                   named->path.text);
}

static bool load_file(const Named *named, FwError *error)
{
    return check_exists(named, error) &&
           fw_active_profile_load(named->profile, named->path.text, named->name, error);
}

static bool save_file(const Named *named, FwError *error)
{
    return fw_active_profile_save(named->profile, named->path.text, named->name, error);
}

static bool delete_file(const Named *named, FwError *error)
{
    const char *path = named->path.text;
    return check_exists(named, error) &&
           fw_state_rename(path, fw_file_path("%s.deleted", path).text, error);
}

static bool ask_for_named(const FwProfileCommands *commands, const FwCall *call,
                          bool (*use)(const Named *, FwError *), FwError *error)
{
    const FwMessage *message = call->message;
    char name[FW_TEXT_SIZE];
    if (message->count > 0 && !message->arguments[0].bytes) {
        snprintf(name, sizeof name, "%.7g", message->arguments[0].number);
    } else {
        snprintf(name, sizeof name, "%s", fw_message_text(message, 0));
    }
    if (!fw_name_check(name, error) || !fw_tasks_check_room(commands->tasks, error)) {
        return false;
    }
    Named named = {use, commands->profile, "",
                   fw_file_path("%s/" FW_PROFILES_FOLDER "/%s" ENDING, commands->state, name)};
    memcpy(named.name, name, strlen(name));
    queue_named(commands->tasks, fw_call_asker(call), &named);
    return true;
}

static bool ask_for_step(const FwProfileCommands *commands, const FwCall *call, Move *move,
                         FwError *error)
{
    if (!fw_jobs_allow_profile_change(commands->jobs, error) ||
        !fw_tasks_check_room(commands->tasks, error)) {
        return false;
    }
    queue_step(commands->tasks, fw_call_asker(call), &(Step){move, commands->profile});
    return true;
}

static bool load(void *context, const FwCall *call, FwError *error)
{
    const FwProfileCommands *commands = context;
    return fw_jobs_allow_profile_change(commands->jobs, error) &&
           ask_for_named(commands, call, load_file, error);
}

static bool save(void *context, const FwCall *call, FwError *error)
{
    return ask_for_named(context, call, save_file, error);
}

static bool discard(void *context, const FwCall *call, FwError *error)
{
    return ask_for_named(context, call, delete_file, error);
}

static bool undo(void *context, const FwCall *call, FwError *error)
{
    return ask_for_step(context, call, fw_active_profile_undo, error);
}

static bool redo(void *context, const FwCall *call, FwError *error)
{
    return ask_for_step(context, call, fw_active_profile_redo, error);
}

static bool compare(void *context, const FwCall *call, FwError *error)
{
    const FwProfileCommands *commands = context;
    return ask_for_step(commands, call,
                        commands->values->compare ? fw_active_profile_compare
                                                  : fw_active_profile_end_audition,
                        error);
}

static bool list(void *context, const FwCall *call, FwError *error)
{
    const FwProfileCommands *commands = context;
    const FwFilePath folder = fw_file_path("%s/" FW_PROFILES_FOLDER, commands->state);
    if (!fw_tasks_check_room(commands->tasks, error)) {
        return false;
    }
    queue_list(commands->tasks, fw_call_asker(call), &folder);
    return true;
}

static bool release(void *context, const FwCall *call, FwError *error)
{
    const FwProfileCommands *commands = context;
    const double channels = commands->values->status.channels;
    const double number = fw_message_number(call->message, 0);
    if (!(number >= 1 && number <= channels && number == round(number))) {
        return FW_FAIL(error, FW_ERR_OPTION, "give the output's number, from 1 to %g", channels);
    }
    if (!fw_jobs_check_idle(commands->jobs, error) ||
        !fw_tasks_check_room(commands->tasks, error)) {
        return false;
    }
    queue_release(commands->tasks, fw_call_asker(call),
                  &(Release){commands->profile, (size_t)number - 1});
    return true;
}

void fw_profile_commands_bind(FwProfileCommands *commands, FwDispatcher *dispatcher)
{
    static const FwBinding bindings[] = {
        {"/profile/load", load},
        {"/profile/save", save},
        {"/profile/delete", discard},
        {"/profile/list", list},
        {"/profile/undo", undo},
        {"/profile/redo", redo},
        {"/profile/compare", compare},
        {"/protection/release", release},
        {0},
    };
    fw_dispatcher_bind(dispatcher, bindings, commands);
}
