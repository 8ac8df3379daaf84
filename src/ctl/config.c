#include "ctl/config.h"

#include "base/log.h"
#include "ctl/config_file.h"
#include "ctl/web/pairing.h"
#include "format/measurement/curve_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define AT(field) offsetof(FwConfig, field)

static const FwSetting daemon_settings[] = {
    {"channels", FW_SETTING_INTEGER, AT(channels), NULL, "how many outputs there are", .low = 1,
     .high = FW_MAX_CHANNELS},
    {"inputs", FW_SETTING_INTEGER, AT(inputs), NULL, "how many inputs, if not as many as outputs",
     .low = 1, .high = FW_MAX_CHANNELS, .automatic = true},
    {"state", FW_SETTING_TEXT, AT(state), "DIR",
     .help = "where to keep profiles, takes and the volume; ~/.local/state/flatwave if not set"},
    {"profile", FW_SETTING_TEXT, AT(profile), "FILE",
     .help = "a profile to start with, in place of the one that was active"},
    {"mic-cal", FW_SETTING_TEXT, AT(calibration), "FILE",
     .help = "the microphone's calibration, unless a client has sent one"},
    {"max-volume", FW_SETTING_NUMBER, AT(max_volume_db), "dB",
     "the cap on the volume; once it is set, no trim can exceed it either", .low = -100,
     .high = FW_GREATEST_VOLUME_DB},
    {"max-level", FW_SETTING_NUMBER, AT(max_level_dbfs), "dBFS", "no stimulus may exceed this",
     .low = -60},
    {0},
};

static const FwSetting control_settings[] = {
    {"listen", FW_SETTING_TEXT, AT(listen), "ADDRESS",
     .help = "the address to listen on; if not set, 127.0.0.1, or all once `allow` is set"},
    {"allow", FW_SETTING_TEXT, AT(allow), "CIDR",
     .help = "who may control the daemon besides this machine, such as 192.168.1.0/24"},
    {"port", FW_SETTING_INTEGER, AT(port), NULL, "the OSC port, for UDP and TCP", .low = 1,
     .high = UINT16_MAX},
    {"http-port", FW_SETTING_INTEGER, AT(http_port), NULL,
     "the port of the page and OSCQuery; 0 for none", .high = UINT16_MAX},
    {"socket", FW_SETTING_TEXT, AT(socket), "PATH",
     .help = "the Unix socket for OSC; control.sock in the state folder if not set"},
    {"reply-port", FW_SETTING_INTEGER, AT(reply_port), NULL,
     "subscribe every UDP client on this port; 0 for none", .high = UINT16_MAX},
    {"expiry", FW_SETTING_NUMBER, AT(expiry_s), "s",
     "how long a silent UDP client stays subscribed", .low = 1, .high = 86400},
    {"meter-rate", FW_SETTING_NUMBER, AT(meter_rate_hz), "Hz", "how often meters are sent",
     .low = 1, .high = 60},
    {"discovery", FW_SETTING_SWITCH, AT(discovery),
     .help = "announce the ports through Avahi, where that runs"},
    {"pairing-code", FW_SETTING_TEXT, AT(pairing_code), "CODE",
     .help = "the code that the page asks other machines for; made up if not set"},
    {"host-names", FW_SETTING_TEXT, AT(host_names), "NAMES",
     .help = "more names by which browsers reach this machine"},
    {0},
};

static const FwConfigSection option_sections[FW_CONFIG_OPTION_SECTIONS] = {
    {"daemon", daemon_settings, 0},
    {"audio", fw_host_settings, AT(host)},
    {"control", control_settings, 0},
    {"engine", fw_engine_settings, AT(engine)},
};

bool fw_config_section(size_t index, FwConfigSection *section)
{
    if (index < FW_CONFIG_OPTION_SECTIONS) {
        *section = option_sections[index];
        return true;
    }
    const FwValueGroup *group = &fw_value_groups[index - FW_CONFIG_OPTION_SECTIONS];
    *section = (FwConfigSection){group->name, group->settings, AT(values) + group->offset};
    return group->name != NULL;
}

FwConfig fw_config_defaults(void)
{
    return (FwConfig){
        .channels = 2,
        .max_level_dbfs = -6,
        .port = FW_DEFAULT_PORT,
        .http_port = FW_DEFAULT_PORT + 1,
        .expiry_s = 60,
        .meter_rate_hz = 15,
        .discovery = true,
        .host = fw_host_defaults(),
        .engine = fw_engine_defaults,
        .values = fw_values_defaults(),
    };
}

bool fw_config_set(FwConfig *config, const FwSetting *setting, const char *value, FwError *error)
{
    FwConfigSection section;
    for (size_t i = 0; fw_config_section(i, &section); i++) {
        if (fw_setting_find(section.settings, setting->name) == setting) {
            break;
        }
    }
    if (!fw_setting_parse(setting, (char *)config + section.offset, value, error)) {
        return false;
    }
    config->volume_capped |= setting == fw_setting_find(daemon_settings, "max-volume");
    if (setting == fw_setting_find(control_settings, "listen") && value[0]) {
        return fw_address_parse(value, 0, &config->address, error);
    }
    if (setting == fw_setting_find(control_settings, "pairing-code") && value[0]) {
        return fw_pairing_check_code(value, error);
    }
    return setting != fw_setting_find(control_settings, "allow") ||
           fw_allow_list_add(&config->allowed, value, error);
}

/** A design's gain adds to the volume, so under a cap only the configuration may ask for any. */
static double highest_peak_gain_db(const FwConfig *config)
{
    return config->volume_capped ? fmax(config->values.design.peak_gain_db, 0) : INFINITY;
}

bool fw_config_admits(const FwConfig *config, const FwValues *values, FwError *error)
{
    if (values->controls.volume_db > config->max_volume_db) {
        return FW_FAIL(error, FW_ERR_OPTION, "%g dB is above the configured max-volume of %g dB",
                       values->controls.volume_db, config->max_volume_db);
    }
    if (values->design.peak_gain_db > highest_peak_gain_db(config)) {
        return FW_FAIL(error, FW_ERR_OPTION, "more than %g dB would pass the configured max-volume",
                       highest_peak_gain_db(config));
    }
    const double level_dbfs =
        fmax(values->stimulus.level_dbfs, fw_stimulus_peak_dbfs(&values->stimulus));
    if (level_dbfs > config->max_level_dbfs) {
        return FW_FAIL(error, FW_ERR_OPTION, "%g dBFS is above the configured max-level of %g dBFS",
                       level_dbfs, config->max_level_dbfs);
    }
    return values->measure_channel <= config->channels ||
           FW_FAIL(error, FW_ERR_OPTION, "there is no channel %d; the last is %d",
                   values->measure_channel, config->channels);
}

void fw_config_confine(const FwConfig *config, FwValues *values)
{
    FwStimulusSpec *stimulus = &values->stimulus;
    values->controls.volume_db = fmin(values->controls.volume_db, config->max_volume_db);
    values->design.peak_gain_db = fmin(values->design.peak_gain_db, highest_peak_gain_db(config));
    stimulus->level_dbfs = fmin(stimulus->level_dbfs, config->max_level_dbfs);
    if (fw_stimulus_peak_dbfs(stimulus) > config->max_level_dbfs) {
        stimulus->levels_dbfs.high = config->max_level_dbfs;
        stimulus->levels_dbfs.low = fmin(stimulus->levels_dbfs.low, config->max_level_dbfs);
    }
    if (values->measure_channel > config->channels) {
        values->measure_channel = 0;
    }
}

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
    const size_t last_output = fw_layout_output_count(config->layout);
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

void fw_config_free(FwConfig *config)
{
    fw_layout_free(config->layout);
    free(config->text);
    config->layout = NULL;
    config->text = NULL;
}
