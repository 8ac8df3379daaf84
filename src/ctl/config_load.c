#include "ctl/config_load.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/config_file.h"
#include "design/system/inference.h"
#include "format/measurement/curve_file.h"
#include "format/text/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/** The folder that systemd names, or else flatwave's own in an XDG base folder. "" if none. */
static void find_folder(const char *service_variable, const char *xdg_variable, const char *in_home,
                        char folder[FW_TEXT_SIZE])
{
    const char *service = getenv(service_variable);
    const char *base = getenv(xdg_variable);
    const char *home = getenv("HOME");
    folder[0] = '\0';
    if (service && service[0]) {
        snprintf(folder, FW_TEXT_SIZE, "%.*s", (int)strcspn(service, ":"), service);
    } else if (base && base[0] == '/') {
        snprintf(folder, FW_TEXT_SIZE, "%s/flatwave", base);
    } else if (home && home[0]) {
        snprintf(folder, FW_TEXT_SIZE, "%s/%s/flatwave", home, in_home);
    }
}

void fw_config_find_state(const FwConfigSource *source, char state[FW_TEXT_SIZE])
{
    find_folder("STATE_DIRECTORY", "XDG_STATE_HOME", ".local/state", state);
    for (size_t i = 0; i < source->override_count; i++) {
        if (strcmp(source->overrides[i].setting->name, "state") == 0 &&
            source->overrides[i].value[0]) {
            memcpy(state, source->overrides[i].value, FW_TEXT_SIZE);
        }
    }
}

/** `highpass = 2000`, cut short, is a good line still, and would count as a new one. */
static bool check_last_line(const char *path, const FwConfig *config, const char *earlier,
                            FwError *error)
{
    const char *now = config->safeguards;
    const size_t length = now ? strlen(now) - 1 : 0;
    if (!now || strncmp(now, earlier, length) != 0 || !isgraph((unsigned char)earlier[length])) {
        return true;
    }
    const char *line = (const char *)memrchr(earlier, '\n', length) + 1;
    const char *newline = strrchr(config->text, '\n');
    return !newline || newline[1] == '\0' || strchr(newline, '\0')[-1] != now[length - 1] ||
           FW_FAIL(error, FW_ERR_FORMAT,
                   "%s seems cut short, within \"%.*s\"; if it is as you meant it, end its last "
                   "line with a newline",
                   path, (int)strcspn(line, "\n"), line);
}

/** A file that is cut between two lines cannot be told from one that was edited. */
static void warn_of_lost_caps(const char *path, const FwConfig *config, const char *earlier)
{
    const char *now = config->safeguards ? config->safeguards : "";
    if (strncmp(now, earlier, strlen(now)) != 0) {
        return;
    }
    for (const char *line = earlier + strlen(now); *line; line = strchrnul(line, '\n')) {
        line += *line == '\n';
        if (fw_starts_with(line, "max-") || fw_starts_with(line, "peak-limit") ||
            fw_starts_with(line, "rms-limit")) {
            fw_log_warning("%s now ends before its line \"%.*s\", which holds no longer", path,
                           (int)strcspn(line, "\n"), line);
        }
    }
}

static bool read_file(const FwConfigSource *source, const char *safeguards, FwConfig *config,
                      FwError *error)
{
    char folder[FW_TEXT_SIZE];
    char usual[PATH_MAX];
    find_folder("CONFIGURATION_DIRECTORY", "XDG_CONFIG_HOME", ".config", folder);
    snprintf(usual, sizeof usual, "%s/flatwave.ini", folder);
    const bool named = source->path[0] != '\0';
    const char *path = named ? source->path : usual;

    const bool missing = (!named && !folder[0]) || access(path, F_OK) != 0;
    if ((!missing || (named && !safeguards)) && !fw_config_file_read(path, config, error)) {
        return false;
    }
    if (!safeguards) {
        return true;
    }
    if (config->key_count > 0) {
        warn_of_lost_caps(path, config, safeguards);
        return check_last_line(path, config, safeguards, error);
    }
    config->origin = missing ? FW_CONFIG_KEPT_FOR_MISSING : FW_CONFIG_KEPT_FOR_EMPTY;
    free(config->text);
    config->text = fw_duplicate(safeguards, strlen(safeguards) + 1, 1);
    return fw_config_file_parse(config->text, "the earlier configuration", config, error);
}

const char *fw_config_warning(const FwConfig *config)
{
#define KEPT ", so its last crossovers, caps and wiring stay: to drop them, set any key in it"
    switch (config->origin) {
    case FW_CONFIG_KEPT_FOR_EMPTY:
        return "the configuration is empty" KEPT;
    case FW_CONFIG_KEPT_FOR_MISSING:
        return "the configuration is missing" KEPT;
    case FW_CONFIG_READ:
        break;
    }
#undef KEPT
    return "";
}

static bool apply_overrides(const FwConfigSource *source, FwConfig *config, FwError *error)
{
    for (size_t i = 0; i < source->override_count; i++) {
        const FwConfigOverride *override = &source->overrides[i];
        if (!fw_config_set(config, override->setting, override->value, error)) {
            return FW_FAIL_IN(error, "--%s", override->setting->name);
        }
    }
    return true;
}

static bool settle_channels(FwConfig *config, FwError *error)
{
    config->host.outputs = config->channels;
    config->host.inputs = config->inputs ? config->inputs : config->channels;
    size_t last_output = fw_layout_output_count(config->layout);
    for (size_t n = last_output; n < FW_MAX_CHANNELS; n++) {
        last_output = fw_output_limits_exist(&config->limits[n]) ? n + 1 : last_output;
    }
    const size_t last_input = fw_layout_input_count(config->layout);
    if (last_output > (size_t)config->host.outputs) {
        return FW_FAIL(error, FW_ERR_OPTION, "there is an [output %zu], so set channels = %zu",
                       last_output, last_output);
    }
    if (last_input > (size_t)config->host.inputs) {
        return FW_FAIL(error, FW_ERR_OPTION, "an output is fed from input %zu, so set inputs = %zu",
                       last_input, last_input);
    }
    return fw_system_check(config->layout, &config->values.design, (size_t)config->host.inputs,
                           (size_t)config->host.outputs, error);
}

static bool settle_places(FwConfig *config, FwError *error)
{
    if (!config->state[0]) {
        find_folder("STATE_DIRECTORY", "XDG_STATE_HOME", ".local/state", config->state);
    }
    if (!config->state[0]) {
        return FW_FAIL(error, FW_ERR_OPTION, "there is no home folder; give --state DIR");
    }
    const bool open = fw_allow_list_names_other_machines(&config->allowed);
    if (!config->listen[0]) {
        snprintf(config->listen, sizeof config->listen, "%s", open ? "0.0.0.0" : "127.0.0.1");
    }
    if (!fw_address_parse(config->listen, config->port, &config->address, error)) {
        return false;
    }
    if (!fw_address_is_loopback(&config->address.any) && !open) {
        fw_log_warning("listening on %s, but only this machine is answered until `allow` names a "
                       "network",
                       config->listen);
    }
    return config->port != config->http_port ||
           FW_FAIL(error, FW_ERR_OPTION, "port and http-port are both %d", config->port);
}

static bool check_curves(const FwConfig *config, FwError *error)
{
    FwCurveFile calibration = {0};
    FwCurve target = {0};
    const char *name = config->values.design.target;
    const bool readable = (!config->calibration[0] ||
                           fw_calibration_read(config->calibration, &calibration, error)) &&
                          (!strchr(name, '/') || fw_curve_read(name, &target, error));
    fw_curve_file_free(&calibration);
    fw_curve_free(&target);
    return readable;
}

/** A filter's ringing, or an input above full scale, could pass a cap that held only the gain. */
static void limit_to_cap(FwConfig *config)
{
    const double cap = fw_db_to_gain(fw_config_cap_db(config));
    for (size_t n = 0; cap < 1 && n < (size_t)config->channels; n++) {
        FwOutputLimits *limits = &config->limits[n];
        limits->peak = limits->peak > 0 ? fmin(limits->peak, cap) : cap;
    }
}

bool fw_config_load_or_keep(const FwConfigSource *source, const char *safeguards, FwConfig *config,
                            FwError *error)
{
    *config = fw_config_defaults();
    config->layout = fw_layout_new(error);
    if (!config->layout || !read_file(source, safeguards, config, error) ||
        !apply_overrides(source, config, error) || !settle_channels(config, error) ||
        !settle_places(config, error) || !fw_host_check(&config->host, error) ||
        !check_curves(config, error)) {
        if (config->origin != FW_CONFIG_READ) {
            fw_log_warning("%s", fw_config_warning(config));
        }
        fw_config_free(config);
        return false;
    }
    fw_config_confine(config, &config->values);
    limit_to_cap(config);
    return true;
}

bool fw_config_load(const FwConfigSource *source, FwConfig *config, FwError *error)
{
    return fw_config_load_or_keep(source, NULL, config, error);
}
