#include "ctl/state/autosave.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "ctl/state/crash_mirror.h"
#include "ctl/state/settings.h"

#include <stdlib.h>

static const double rest_s = 0.5;
static const double longest_unsaved_s = 10;
static const double retry_s = 10;

struct FwAutosave {
    FwLoop *loop;
    FwTasks *tasks;
    const FwValues *values;
    const FwValues *defaults;
    FwSettingsStore *store; /**< The tasks' own. */
    FwCrashMirror *mirror;
    double unsaved_since_s; /**< 0 if nothing has changed since the last save. */
    bool failing;
};

typedef struct Save {
    FwAutosave *autosave;
    FwSettingsStore *store;
    FwValues values;
    FwValues defaults;
} Save;

static void save_when_due(void *context)
{
    fw_autosave_flush(context);
}

static bool write_values(const Save *save, FwTask *task)
{
    return fw_settings_save(save->store, &save->values, &save->defaults, &task->error) ||
           FW_FAIL_IN(&task->error, "the settings hold, but will not after a reboot");
}

static void values_written(const Save *save, FwTask *task)
{
    FwAutosave *autosave = save->autosave;
    if (!autosave->failing) {
        fw_task_report(task);
    } else if (task->succeeded) {
        fw_log_info("the settings are stored again");
    }
    autosave->failing = !task->succeeded;
    if (autosave->failing) {
        autosave->unsaved_since_s = fw_clock_seconds();
        fw_loop_after(autosave->loop, retry_s, save_when_due, autosave);
    }
}

FW_TASK(queue_save, Save, write_values, values_written)

void fw_autosave_flush(FwAutosave *autosave)
{
    if (autosave->unsaved_since_s > 0) {
        autosave->unsaved_since_s = 0;
        queue_save(autosave->tasks, FW_UNASKED,
                   &(Save){autosave, autosave->store, *autosave->values, *autosave->defaults});
    }
}

void fw_autosave_note(FwAutosave *autosave)
{
    fw_crash_mirror_note(autosave->mirror, &autosave->values->controls);

    const double now_s = fw_clock_seconds();
    if (autosave->unsaved_since_s == 0) {
        autosave->unsaved_since_s = now_s;
    }
    const double left_s = autosave->unsaved_since_s + longest_unsaved_s - now_s;
    fw_loop_after(autosave->loop, fmin(rest_s, left_s), save_when_due, autosave);
}

FwAutosave *fw_autosave_new(FwLoop *loop, FwTasks *tasks, const FwConfig *config,
                            const FwParameters *parameters, FwValues *values, FwError *error)
{
    bool repair;
    FwSettingsStore *store = fw_settings_open(config->state, parameters, values, &repair, error);
    if (!store) {
        return NULL;
    }
    FwAutosave *autosave = FW_NEW(FwAutosave, 1);
    *autosave = (FwAutosave){loop, tasks, values, &config->values, .store = store};

    const bool muted = values->controls.mute;
    bool mirrored;
    autosave->mirror = fw_crash_mirror_open(config->state, &values->controls, &mirrored);
    values->controls.mute |= repair && muted;
    fw_config_confine(config, values);
    if (repair || mirrored) {
        fw_autosave_note(autosave);
        fw_autosave_flush(autosave);
    }
    return autosave;
}

void fw_autosave_free(FwAutosave *autosave)
{
    if (autosave) {
        fw_crash_mirror_close(autosave->mirror, !autosave->failing);
        fw_settings_close(autosave->store);
        free(autosave);
    }
}
