#include "ctl/config.h"

#include "ctl/web/pairing.h"

#include <stdlib.h>
#include <string.h>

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

double fw_config_cap_db(const FwConfig *config)
{
    return config->volume_capped ? config->max_volume_db : INFINITY;
}

static bool begins(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

bool fw_config_is_safeguard(const char *section, const char *key)
{
    return begins(section, "output") || begins(section, "audio") ||
           (begins(section, "engine") && begins(key, "limiter-")) ||
           (begins(section, "daemon") &&
            (begins(key, "max-") || begins(key, "channels") || begins(key, "inputs")));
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

void fw_config_free(FwConfig *config)
{
    fw_layout_free(config->layout);
    free(config->text);
    free(config->safeguards);
    config->safeguards = NULL;
    config->layout = NULL;
    config->text = NULL;
}
