#include "ctl/reload.h"

#include "base/log.h"
#include "ctl/api/feedback.h"
#include "ctl/commands/calibration.h"
#include "ctl/commands/controls.h"
#include "ctl/commands/profiles.h"
#include "ctl/daemon.h"

#include <string.h>

typedef struct Reload {
    FwActiveProfileChore selector;
    FwConfig config;
    size_t input_count;
} Reload;

/** With no `keys`, all of the section's. */
static bool differs(const FwConfig *a, const FwConfig *b, const char *section_name,
                    const char *const *keys)
{
    FwConfigSection section;
    for (size_t i = 0; fw_config_section(i, &section); i++) {
        for (const FwSetting *setting = section.settings; setting->name; setting++) {
            bool wanted = !keys;
            for (size_t k = 0; keys && keys[k]; k++) {
                wanted |= strcmp(keys[k], setting->name) == 0;
            }
            char texts[2][FW_TEXT_SIZE];
            fw_setting_format(setting, (const char *)a + section.offset, texts[0]);
            fw_setting_format(setting, (const char *)b + section.offset, texts[1]);
            if (wanted && strcmp(section.name, section_name) == 0 &&
                strcmp(texts[0], texts[1]) != 0) {
                return true;
            }
        }
    }
    return false;
}

static bool read_config(FwActiveProfileChore *chore, FwError *error)
{
    Reload *reload = (Reload *)chore;
    FwDaemon *daemon = chore->chore.daemon;
    FwConfig *config = &reload->config;
    if (!fw_config_load(daemon->source, config, error)) {
        return false;
    }
    if (config->channels != daemon->channels ||
        (size_t)config->host.inputs != reload->input_count ||
        strcmp(config->state, daemon->state.text) != 0) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "channels, inputs and state change only at a restart");
    }
    FwLayout *layout = fw_layout_copy(config->layout, error);
    return layout && fw_active_profile_set_layout(daemon->selector, layout, reload->input_count,
                                                  (size_t)daemon->channels, error);
}

void fw_reload_show_limits(FwDaemon *daemon)
{
    FwDaemonStatus *status = &daemon->values.status;
    status->channels = daemon->channels;
    status->max_volume_db = daemon->config.max_volume_db;
    status->max_level_dbfs = daemon->config.max_level_dbfs;
}

/** A default that was edited replaces what a client had set. All else stays as it is. */
static void adopt_defaults(FwDaemon *daemon, const FwConfig *old)
{
    for (size_t i = 0; i < daemon->parameters.count; i++) {
        const FwParameter *parameter = &daemon->parameters.items[i];
        if (parameter->stored && strcmp(parameter->address, "/volume") != 0 &&
            fw_parameter_differs(parameter, &daemon->config.values, &old->values)) {
            fw_parameter_copy(parameter, &daemon->values, &daemon->config.values);
        }
    }
    fw_config_confine(&daemon->config, &daemon->values);
    fw_reload_show_limits(daemon);
    fw_controls_changed(daemon);
}

static void follow_network(FwDaemon *daemon, const FwConfig *old)
{
    static const char *const keys[] = {"listen",    "port",         "http-port",  "socket",
                                       "discovery", "pairing-code", "host-names", NULL};
    if (!differs(old, &daemon->config, "control", keys)) {
        return;
    }
    FwError error;
    fw_network_close(&daemon->network);
    if (!fw_network_open(daemon, &error)) {
        fw_log_error("%s; staying where it was", error.message);
        memcpy(daemon->config.listen, old->listen, sizeof old->listen);
        daemon->config.address = old->address;
        daemon->config.port = old->port;
        fw_network_open(daemon, &error);
    }
}

static void adopt(FwChore *chore)
{
    FwDaemon *daemon = chore->daemon;
    FwConfig *config = &((Reload *)chore)->config;
    if (!chore->succeeded || daemon->stopping) {
        fw_error_prefix(&chore->error, "the configuration stays as it was");
        fw_chore_report_failure(chore);
        fw_config_free(config);
        return;
    }
    FwConfig old = daemon->config;
    daemon->config = *config;
    adopt_defaults(daemon, &old);
    follow_network(daemon, &old);
    fw_network_tidy(daemon);
    if (differs(&old, config, "audio", NULL) || differs(&old, config, "engine", NULL)) {
        fw_player_restart(daemon, "the audio settings have changed");
    }
    fw_calibration_refresh_status(daemon);
    fw_plotter_refresh(daemon);
    fw_config_free(&old);
    fw_log_info("the configuration is reloaded");
}

void fw_reload(FwDaemon *daemon)
{
    /* A take relies on the crossovers and the caps that it was planned with. */
    if (!fw_job_allows_profile_change(daemon, NULL)) {
        fw_job_cancel(daemon, "cancelled, since the configuration is being reloaded");
    }
    const Reload reload = {fw_active_profile_chore(daemon, read_config, adopt),
                           .input_count = (size_t)daemon->config.host.inputs};
    fw_chore_add(&reload.selector.chore, sizeof reload);
}
