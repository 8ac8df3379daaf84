#include "ctl/reload.h"

#include "base/log.h"

#include <stdlib.h>
#include <string.h>

typedef struct Reload {
    FwReloadParts parts;
    int input_count;
    int output_count;
    FwFilePath state;
    char *safeguards; /**< Of the old one. */
    FwConfig config;  /**< The new one. */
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

static bool read_config(Reload *reload, FwTask *task)
{
    FwConfig *config = &reload->config;
    FwError *error = &task->error;
    if (!fw_config_load_or_keep(reload->parts.source, reload->safeguards, config, error)) {
        return false;
    }
    if (config->origin == FW_CONFIG_KEPT_FOR_MISSING) {
        return true;
    }
    if (config->origin == FW_CONFIG_KEPT_FOR_EMPTY) {
        snprintf(config->state, sizeof config->state, "%.*s", FW_TEXT_SIZE - 1, reload->state.text);
    }
    if (config->host.outputs != reload->output_count ||
        config->host.inputs != reload->input_count ||
        strcmp(config->state, reload->state.text) != 0) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "channels, inputs and state change only at a restart");
    }
    return fw_active_profile_reconfigure(reload->parts.profile, config, error);
}

/** A default that was edited replaces what a client had set. All else stays as it is. */
static void adopt_defaults(const FwReloadParts *parts, const FwConfig *old)
{
    for (size_t i = 0; i < parts->parameters->count; i++) {
        const FwParameter *parameter = &parts->parameters->items[i];
        if (parameter->stored && strcmp(parameter->address, "/volume") != 0 &&
            fw_parameter_differs(parameter, &parts->config->values, &old->values)) {
            fw_parameter_copy(parameter, parts->values, &parts->config->values);
        }
    }
    fw_config_confine(parts->config, parts->values);
}

static void follow_network(FwNetwork *network, FwConfig *config, const FwConfig *old)
{
    static const char *const keys[] = {"listen",    "port",         "http-port",  "socket",
                                       "discovery", "pairing-code", "host-names", NULL};
    FwError error;
    if (differs(old, config, "control", keys) && !fw_network_open(network, &error)) {
        fw_log_error("%s; staying where it was", error.message);
        memcpy(config->listen, old->listen, sizeof old->listen);
        config->address = old->address;
        config->port = old->port;
        fw_network_open(network, &error);
    }
    fw_network_tidy(network);
}

static void adopt(Reload *reload, FwTask *task)
{
    const FwReloadParts *parts = &reload->parts;
    free(reload->safeguards);
    if (task->succeeded && reload->config.origin == FW_CONFIG_KEPT_FOR_MISSING) {
        /* Nothing changes, since the defaults could lock the tablets out. */
        parts->config->origin = reload->config.origin;
        fw_config_free(&reload->config);
        parts->reloaded(parts->context);
        return;
    }
    if (!task->succeeded) {
        fw_error_prefix(&task->error, "the configuration stays as it was");
        fw_task_report(task);
        fw_config_free(&reload->config);
        return;
    }
    FwConfig old = *parts->config;
    *parts->config = reload->config;
    adopt_defaults(parts, &old);
    parts->reloaded(parts->context);
    follow_network(parts->network, parts->config, &old);
    if (differs(&old, parts->config, "audio", NULL) ||
        differs(&old, parts->config, "engine", NULL)) {
        fw_stream_restart(parts->stream, "the audio settings have changed");
    }
    fw_config_free(&old);
    if (parts->config->origin == FW_CONFIG_READ) {
        fw_log_info("the configuration is reloaded");
    }
}

FW_TASK(queue_reload, Reload, read_config, adopt)

void fw_reload(const FwReloadParts *parts)
{
    /* A take relies on the crossovers and the caps that it was planned with. */
    if (!fw_jobs_allow_profile_change(parts->jobs, NULL)) {
        fw_jobs_cancel(parts->jobs, "cancelled, since the configuration is being reloaded");
    }
    const FwConfig *config = parts->config;
    queue_reload(parts->tasks, FW_UNASKED,
                 &(Reload){.parts = *parts,
                           .input_count = config->host.inputs,
                           .output_count = config->host.outputs,
                           .state = fw_file_path("%s", config->state),
                           .safeguards = config->safeguards ? strdup(config->safeguards) : NULL});
}
