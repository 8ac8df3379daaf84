/* flatwave serve */
#include "base/memory.h"
#include "cli/arguments.h"
#include "ctl/daemon.h"
#include "ctl/state/curves.h"

#include <stdlib.h>

typedef struct Call {
    FwConfigSource source;
    bool check;
} Call;

static const FwSetting settings[] = {
    {"config", FW_SETTING_TEXT, offsetof(Call, source.path), "FILE",
     .help = "the configuration; ~/.config/flatwave/flatwave.ini if that exists"},
    {"check", FW_SETTING_SWITCH, offsetof(Call, check),
     .help = "check the configuration and the files it names, and exit"},
    {0},
};

/** The parser's hook has no context of its own, and a process parses one command line. */
static Call call;

/** Keeps the option as text, so that it overrides the file again at each reload. */
static bool keep_option(void *values, const FwSetting *setting, int operands, FwError *error)
{
    (void)operands;
    (void)error;
    FwConfigSource *source = &call.source;
    source->overrides =
        fw_reallocate(source->overrides, source->override_count + 1, sizeof *source->overrides);
    FwConfigOverride *override = &source->overrides[source->override_count++];
    override->setting = setting;
    fw_setting_format(setting, values, override->value);
    return true;
}

static bool check_profile(const FwConfig *config, FwError *error)
{
    FwProfile *profile = config->profile[0] ? fw_profile_load(config->profile, error) : NULL;
    if (config->profile[0] && !profile) {
        return false;
    }
    FwProfile *laid =
        fw_layout_apply(config->layout, profile, profile ? profile->rate_hz : FW_MAX_RATE_HZ,
                        (size_t)config->host.inputs, (size_t)config->host.outputs, error);
    fw_profile_free(laid);
    fw_profile_free(profile);
    return laid != NULL;
}

/** The daemon starts without its target, since only a design needs one. */
static bool check_target(const FwConfig *config, FwError *error)
{
    FwError cause;
    return fw_target_locate(config->state, config->values.design.target, &(FwFilePath){""},
                            &cause) ||
           FW_FAIL(error, FW_ERR_FORMAT, "target: %s", cause.message);
}

/** What volts and watts come to. */
static void show_limits(const FwConfig *config)
{
    for (int n = 0; n < config->channels; n++) {
        const FwOutputLimits *limits = &config->limits[n];
        if (!fw_output_limits_exist(limits)) {
            continue;
        }
        printf("output %d:", n + 1);
        if (limits->peak > 0) {
            printf(" peak limit %.1f dBFS%s", fw_gain_to_db(limits->peak),
                   limits->rms > 0 ? "," : "");
        }
        if (limits->rms > 0) {
            printf(" RMS limit %.1f dBFS over %g s", fw_gain_to_db(limits->rms),
                   limits->rms_seconds);
        }
        putchar('\n');
    }
}

static bool check(const FwConfigSource *source, FwError *error)
{
    FwConfig config;
    const bool good = fw_config_load(source, &config, error) && check_profile(&config, error) &&
                      check_target(&config, error);
    if (good) {
        show_limits(&config);
        puts("the configuration is good");
    }
    fw_config_free(&config);
    return good;
}

static int run(int count, char **words)
{
    FwConfig defaults = fw_config_defaults();
    FwOptionGroup groups[1 + FW_CONFIG_OPTION_SECTIONS + 1] = {{settings, &call, NULL}};
    for (size_t i = 0; i < FW_CONFIG_OPTION_SECTIONS; i++) {
        FwConfigSection section;
        fw_config_section(i, &section);
        groups[1 + i] =
            (FwOptionGroup){section.settings, (char *)&defaults + section.offset, keep_option};
    }
    if (fw_arguments_parse(&fw_command_serve, groups, count, words) > 0) {
        return fw_command_misuse(&fw_command_serve, "\"%s\" is not an option", words[0]);
    }
    FwError error;
    const bool done = (call.check ? check : fw_daemon_run)(&call.source, &error);
    free(call.source.overrides);
    return done ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_serve = {
    .name = "serve",
    .summary = "run the daemon",
    .usage = "[OPTION]...",
    .details =
        "Corrects the sound as a JACK client or on ALSA, and takes orders over OSC. Without\n"
        "a server or a card it waits for one. Each option is also a key of the\n"
        "configuration, which `flatwave describe config` prints; SIGHUP reloads that.",
    .example = "flatwave serve --backend alsa --capture hw:Loopback,1 --playback hw:DAC",
    .run = run,
};
