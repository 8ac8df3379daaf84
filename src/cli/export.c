/* flatwave export: a profile in the form that another program runs. */
#include "base/log.h"
#include "base/same_file.h"
#include "cli/arguments.h"
#include "cli/configured.h"
#include "engine/profile/convert.h"
#include "engine/profile/response.h"
#include "format/export/exporter.h"

#include "c31-port/layer/export.h"

/* The board has its own rates and one channel, so its port layer does its own fitting. */
static const FwExporter board = {.name = "c31"};

static const FwExporter *const exporters[] = {
    &fw_exporter_wav,      &fw_exporter_camilladsp, &fw_exporter_brutefir,
    &fw_exporter_pipewire, &fw_exporter_apo,        &board,
};

typedef struct Options {
    char format[FW_TEXT_SIZE];
    char output[FW_TEXT_SIZE];
    int rate_hz;
    int channels;
    int channel;
    FwConfigSource config;
} Options;

static char format_list[FW_TEXT_SIZE];

static const FwSetting settings[] = {
    {"format", FW_SETTING_TEXT, offsetof(Options, format), "NAME", format_list, .letter = 'f'},
    {"output", FW_SETTING_TEXT, offsetof(Options, output), "PATH",
     "the file to write; its filters go beside it", .letter = 'o'},
    {"rate", FW_SETTING_INTEGER, offsetof(Options, rate_hz), "Hz",
     "the sample rate, if not the profile's", .low = FW_MIN_RATE_HZ, .high = FW_MAX_RATE_HZ,
     .automatic = true},
    {"channels", FW_SETTING_INTEGER, offsetof(Options, channels), NULL,
     "how many channels a profile with one channel is to cover", .low = 1, .high = FW_MAX_CHANNELS,
     .automatic = true},
    {"channel", FW_SETTING_INTEGER, offsetof(Options, channel), NULL,
     "for c31: the output that the board plays", .low = 1, .high = FW_MAX_CHANNELS,
     .automatic = true},
    {"config", FW_SETTING_TEXT, offsetof(Options, config.path), "FILE",
     .help = "take the channels, routing, crossovers and bands from the daemon's configuration"},
    {0},
};

/** A tweeter that relies on the daemon's crossover would get the full range from the export. */
static void warn_of_layout_left_behind(void)
{
    FwConfig config;
    if (!fw_config_load(&(FwConfigSource){0}, &config, NULL)) {
        return;
    }
    if (fw_layout_output_count(config.layout) > 0) {
        fw_log_warning("the daemon's configuration has [output] sections, whose crossovers, "
                       "routing and bands are not exported; name it with --config to include them");
    }
    fw_config_free(&config);
}

static FwProfile *fit(const FwProfile *profile, const FwExporter *exporter, const Options *options,
                      FwError *error)
{
    const double rate_hz = options->rate_hz > 0 ? options->rate_hz : profile->rate_hz;
    if (options->config.path[0]) {
        return fw_configured_profile(profile, rate_hz, &options->config, "exported", error);
    }
    warn_of_layout_left_behind();
    if (!fw_profile_is_single(profile)) {
        if (options->channels > 0 && (size_t)options->channels != profile->output_count) {
            fw_error_set(error, FW_ERR_OPTION,
                         "--channels repeats a profile with one channel, but this one has %zu in "
                         "and %zu out",
                         profile->input_count, profile->output_count);
            return NULL;
        }
        return fw_profile_at_rate(profile, rate_hz, error);
    }
    const size_t usual =
        exporter->lists_channels || (exporter->lists_paths && profile->path_count > 0) ? 2 : 1;
    const size_t channels = options->channels > 0 ? (size_t)options->channels : usual;
    return fw_profile_fit(profile, rate_hz, channels, channels, error);
}

static bool export(const char *path, const FwExporter *exporter, const Options *options,
                   FwError *error)
{
    FwProfile *profile = fw_profile_load(path, error);
    FwProfile *fitted = profile ? fit(profile, exporter, options, error) : NULL;
    const bool written = fitted && exporter->write(fitted, options->output, error);
    const double peak_db = written ? fw_profile_greatest_gain_db(fitted) : 0;
    if (peak_db >= 0.05) {
        fw_log_warning(
            "the gain reaches %+.1f dB and no limiter is exported, so loud music can clip",
            peak_db);
    }
    fw_profile_free(fitted);
    fw_profile_free(profile);
    return written;
}

static bool export_to_board(const char *path, const Options *options, FwError *error)
{
    FwProfile *profile = fw_profile_load(path, error);
    if (profile && options->config.path[0]) {
        FwProfile *laid =
            fw_configured_profile(profile, profile->rate_hz, &options->config, "exported", error);
        fw_profile_free(profile);
        profile = laid;
    } else if (profile) {
        warn_of_layout_left_behind();
    }
    const FwC31Options choices = {.rate_hz = options->rate_hz, .channel = options->channel};
    const bool written = profile && fw_c31_export(profile, choices, options->output, stdout, error);
    fw_profile_free(profile);
    return written;
}

static int run(int count, char **words)
{
    const char *names[FW_COUNT(exporters) + 1] = {0};
    for (size_t i = 0; i < FW_COUNT(exporters); i++) {
        names[i] = exporters[i]->name;
    }
    const FwSetting format = {.type = FW_SETTING_CHOICE, .choices = names};
    fw_setting_list_choices(&format, ", ", format_list);

    Options options = {0};
    const FwOptionGroup groups[] = {{.settings = settings, .values = &options}, {0}};
    if (fw_arguments_parse(&fw_command_export, groups, count, words) != 1) {
        return fw_command_misuse(&fw_command_export, "name one profile");
    }
    if (!options.format[0] || !options.output[0]) {
        return fw_command_misuse(&fw_command_export, "give both --format and -o");
    }
    if (options.channels > 0 && options.config.path[0]) {
        return fw_command_misuse(&fw_command_export, "--config sets the channels; drop --channels");
    }
    if (fw_file_is_same(words[0], options.output)) {
        return fw_command_misuse(&fw_command_export, "-o would overwrite the profile itself");
    }
    int chosen;
    FwError error;
    if (!fw_setting_parse(&format, &chosen, options.format, &error)) {
        return fw_command_misuse(&fw_command_export, "--format: %s", error.message);
    }
    if (exporters[chosen] == &board ? options.channels > 1 : options.channel > 0) {
        return fw_command_misuse(&fw_command_export,
                                 "--channel is for c31, and --channels for the other formats");
    }
    if (exporters[chosen] == &board) {
        return export_to_board(words[0], &options, &error) ? FW_EXIT_OK : fw_command_fail(&error);
    }
    return export(words[0], exporters[chosen], &options, &error) ? FW_EXIT_OK
                                                                 : fw_command_fail(&error);
}

const FwCommand fw_command_export = {
    .name = "export",
    .summary = "write a profile for another program",
    .usage = "--format NAME [--rate HZ] PROFILE.json -o PATH",
    .details =
        "Whatever the form cannot hold is named on standard error. Crossovers that are set in the\n"
        "daemon's configuration are no part of a profile: give --config to export them too.",
    .example = "flatwave export --format camilladsp room.json -o room.yml",
    .run = run,
};
