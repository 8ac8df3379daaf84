#include "ctl/config_load.h"

#include "base/log.h"
#include "ctl/config_file.h"
#include "format/measurement/curve_file.h"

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

static bool read_file(const FwConfigSource *source, FwConfig *config, FwError *error)
{
    if (source->path[0]) {
        return fw_config_file_read(source->path, config, error);
    }
    char folder[FW_TEXT_SIZE];
    char path[PATH_MAX];
    find_folder("CONFIGURATION_DIRECTORY", "XDG_CONFIG_HOME", ".config", folder);
    snprintf(path, sizeof path, "%s/flatwave.ini", folder);
    return !folder[0] || access(path, F_OK) != 0 || fw_config_file_read(path, config, error);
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
    return last_input <= (size_t)config->host.inputs ||
           FW_FAIL(error, FW_ERR_OPTION, "an output is fed from input %zu, so set inputs = %zu",
                   last_input, last_input);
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

bool fw_config_load(const FwConfigSource *source, FwConfig *config, FwError *error)
{
    *config = fw_config_defaults();
    config->layout = fw_layout_new(error);
    if (!config->layout || !read_file(source, config, error) ||
        !apply_overrides(source, config, error) || !settle_channels(config, error) ||
        !settle_places(config, error) || !fw_host_check(&config->host, error) ||
        !check_curves(config, error)) {
        fw_config_free(config);
        return false;
    }
    fw_config_confine(config, &config->values);
    return true;
}
