#include "ctl/state/autosave.h"

#include "base/clock.h"
#include "base/log.h"
#include "ctl/chore.h"
#include "ctl/daemon.h"

static const double rest_s = 0.5;
static const double longest_unsaved_s = 10;
static const double retry_s = 10;

typedef struct Save {
    FwChore chore;
    FwValues values;
    FwValues defaults;
} Save;

static void save_when_due(void *context)
{
    fw_keeper_save(context);
}

static bool write_panel(FwChore *chore, FwError *error)
{
    const Save *save = (Save *)chore;
    return fw_settings_save(chore->daemon->keeper.store, &save->values, &save->defaults, error) ||
           FW_FAIL_IN(error, "the settings hold, but will not after a reboot");
}

static void panel_written(FwChore *chore)
{
    FwDaemon *daemon = chore->daemon;
    FwKeeper *keeper = &daemon->keeper;
    if (!chore->succeeded && !keeper->failing) {
        fw_chore_report_failure(chore);
    } else if (chore->succeeded && keeper->failing) {
        fw_log_info("the settings are stored again");
    }
    keeper->failing = !chore->succeeded;
    if (keeper->failing) {
        keeper->unsaved_since_s = fw_clock_seconds();
        fw_loop_after(daemon->loop, retry_s, save_when_due, daemon);
    }
}

void fw_keeper_save(FwDaemon *daemon)
{
    if (daemon->keeper.unsaved_since_s > 0) {
        daemon->keeper.unsaved_since_s = 0;
        const Save save = {{.daemon = daemon, .work = write_panel, .done = panel_written},
                           daemon->values,
                           daemon->config.values};
        fw_chore_add(&save.chore, sizeof save);
    }
}

void fw_keeper_note(FwDaemon *daemon)
{
    FwKeeper *keeper = &daemon->keeper;
    fw_crash_mirror_note(keeper->recall, &daemon->values.controls);

    const double now_s = fw_clock_seconds();
    if (keeper->unsaved_since_s == 0) {
        keeper->unsaved_since_s = now_s;
    }
    const double left_s = keeper->unsaved_since_s + longest_unsaved_s - now_s;
    fw_loop_after(daemon->loop, fmin(rest_s, left_s), save_when_due, daemon);
}

bool fw_keeper_open(FwDaemon *daemon, FwError *error)
{
    FwKeeper *keeper = &daemon->keeper;
    bool repair;
    keeper->store =
        fw_settings_open(daemon->state.text, &daemon->parameters, &daemon->values, &repair, error);
    if (!keeper->store) {
        return false;
    }
    const bool muted = daemon->values.controls.mute;
    bool recalled;
    keeper->recall = fw_crash_mirror_open(daemon->state.text, &daemon->values.controls, &recalled);
    daemon->values.controls.mute |= repair && muted;
    fw_config_confine(&daemon->config, &daemon->values);
    if (repair || recalled) {
        fw_keeper_note(daemon);
        fw_keeper_save(daemon);
    }
    return true;
}

void fw_keeper_close(FwKeeper *keeper)
{
    fw_crash_mirror_close(keeper->recall, !keeper->failing);
    fw_settings_close(keeper->store);
}
