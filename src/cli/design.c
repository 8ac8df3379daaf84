/* flatwave design: turns measurements into a profile. */
#include "base/log.h"
#include "cli/design_curves.h"
#include "cli/design_summary.h"
#include "cli/loudspeakers.h"
#include "ctl/config_load.h"
#include "design/notes.h"
#include "design/system/output_set.h"

#include <string.h>

/** The options that say how the system is made up, which a configuration or a profile may give. */
typedef enum Inherited {
    SUBWOOFERS,
    LFE,
    PAIRS,
    SUPPORT,
    /* From here on they serve a joint bass design. */
    CROSSOVER,
    LFE_GAIN,
    BASS_EFFORT,
    LATENCY,
    INHERITED_COUNT,
} Inherited;

static const char *const inherited_names[INHERITED_COUNT] = {
    "subwoofers", "lfe", "pairs", "support", "crossover", "lfe-gain", "bass-effort", "latency",
};

typedef struct Request {
    FwDesignOptions options; /**< First, so that its address is the request's. */
    bool settled[INHERITED_COUNT];
    char output[FW_TEXT_SIZE];
    char calibration[FW_TEXT_SIZE];
    char keep[FW_TEXT_SIZE];
    FwConfigSource source;
    FwLoudspeakerFiles files;
    FwProfile *base;
    bool configured;
    FwConfig config;
} Request;

static const FwSetting settings[] = {
    {"output", FW_SETTING_TEXT, offsetof(Request, output), "FILE", "the profile to write",
     .letter = 'o'},
    {"mic-cal", FW_SETTING_TEXT, offsetof(Request, calibration), "FILE",
     .help = "the microphone's calibration; with --keep, none drops the profile's"},
    {"keep", FW_SETTING_TEXT, offsetof(Request, keep), "FILE",
     .help = "a profile whose crossovers, bands, calibration and other channels are kept"},
    {"config", FW_SETTING_TEXT, offsetof(Request, source.path), "FILE",
     .help = "take the channels, routing, crossovers and bands from the daemon's configuration"},
    {0},
};

/** What the command line says holds, even if that is the default. */
static bool note_given(void *values, const FwSetting *setting, int operands, FwError *error)
{
    (void)operands;
    (void)error;
    bool *settled = ((Request *)values)->settled;
    for (Inherited i = 0; i < INHERITED_COUNT; i++) {
        settled[i] = settled[i] || strcmp(setting->name, inherited_names[i]) == 0;
    }
    return true;
}

static bool asks_for_joint_design(const FwSystemOptions *said)
{
    FwSet named = 0;
    fw_set_parse(said->subwoofers, FW_MAX_CHANNELS, &named, NULL);
    return named || said->support == FW_ON;
}

/** Gives whether the text was taken. It may be NULL. */
static bool inherit(Request *request, Inherited option, const char *text)
{
    const FwSetting *setting = fw_setting_find(fw_design_settings, inherited_names[option]);
    char present[FW_TEXT_SIZE];
    fw_setting_format(setting, &request->options, present);
    const bool orphaned = option == LFE && request->settled[SUBWOOFERS] &&
                          !asks_for_joint_design(&request->options.system);
    if (request->settled[option] || orphaned || !text || strcmp(text, present) == 0) {
        return false;
    }
    request->settled[option] = fw_setting_parse(setting, &request->options, text, NULL);
    return request->settled[option];
}

static void adopt_system(Request *request)
{
    for (Inherited i = 0; i < CROSSOVER; i++) {
        inherit(request, i, fw_profile_note(request->base, inherited_names[i]));
    }
    const FwSystemOptions was = fw_notes_read_system(request->base);
    const bool joint =
        asks_for_joint_design(&was) && asks_for_joint_design(&request->options.system);
    for (Inherited i = CROSSOVER; joint && i < INHERITED_COUNT; i++) {
        const char *text = fw_profile_note(request->base, inherited_names[i]);
        if (inherit(request, i, text)) {
            fw_log_info("--%s %.40s is kept from %s", inherited_names[i], text, request->keep);
        }
    }
}

static bool keeps_a_correction(const Request *request)
{
    for (size_t n = 0; n < request->base->output_count; n++) {
        if (request->files.plain[n].position_count == 0 &&
            fw_notes_read_band(request->base, n).hz.high > 0) {
            return true;
        }
    }
    return false;
}

/** The new channels must be designed as the kept ones were, or else the difference is said. */
static void adopt_base(Request *request)
{
    FW_SCRATCH(scratch);
    FwDesignOptions *options = &request->options;
    const FwDesignOptions kept = fw_notes_read_options(&scratch, request->base, 0);
    adopt_system(request);
    if (!request->calibration[0] && kept.microphone.count > 0) {
        fw_log_info("the microphone's calibration is kept from %s; --mic-cal none drops it",
                    request->keep);
        fw_curve_free(&options->microphone);
        options->microphone = fw_curve_copy(&kept.microphone);
    }
    if (keeps_a_correction(request) && strcmp(kept.target, options->target) != 0) {
        fw_log_warning("the channels that are kept were designed for the target %.80s, and the new "
                       "ones are for %.80s; give the same --target",
                       kept.target, options->target);
    }
}

static bool load_config(Request *request, FwError *error)
{
    request->configured = fw_config_load(&request->source, &request->config, error);
    if (!request->configured) {
        return false;
    }
    /* The latency also bounds the method, whose options are not taken from here. */
    for (Inherited i = 0; i < LATENCY; i++) {
        char text[FW_TEXT_SIZE];
        fw_setting_format(fw_setting_find(fw_design_settings, inherited_names[i]),
                          &request->config.values.design, text);
        inherit(request, i, text);
    }
    return request->files.count <= (size_t)request->config.channels ||
           FW_FAIL(error, FW_ERR_OPTION, "there are measurements of channel %zu, but %s has %d",
                   request->files.count, request->source.path, request->config.channels);
}

static bool load(Request *request, char **paths, int count, FwError *error)
{
    if (request->keep[0]) {
        request->base = fw_profile_load(request->keep, error);
    }
    const bool uncalibrated = strcmp(request->calibration, "none") == 0;
    if ((request->keep[0] && !request->base) ||
        !fw_design_curves_load(&request->options, uncalibrated ? "" : request->calibration,
                               error) ||
        !fw_loudspeaker_files_load(&request->files, paths, count, error) ||
        (request->source.path[0] && !load_config(request, error))) {
        return false;
    }
    if (request->base) {
        adopt_base(request);
    }
    return true;
}

/** With a configuration, the profile holds its crossovers, so that it is safe to play anywhere. */
static FwProfile *make_profile(const Request *request, FwError *error)
{
    const FwConfig *config = request->configured ? &request->config : NULL;
    const FwDesignRequest wanted = {
        .options = &request->options,
        .loudspeakers = request->files.plain,
        .loudspeaker_count = config ? (size_t)config->channels : request->files.count,
        .base = request->base,
        .layout = config ? config->layout : NULL,
        .input_count = config ? (size_t)config->host.inputs : 0,
    };
    FwProfile *profile = fw_design(&wanted, error);
    if (!profile || !config) {
        return profile;
    }
    FwProfile *laid = fw_layout_apply(config->layout, profile, profile->rate_hz,
                                      profile->input_count, profile->output_count, error);
    fw_profile_free(profile);
    return laid;
}

static bool design(const Request *request, FwError *error)
{
    FwProfile *profile = make_profile(request, error);
    const bool saved = profile && fw_profile_save(profile, request->output, error);
    if (saved) {
        fw_design_summary_print(profile, request->files.plain);
    }
    fw_profile_free(profile);
    return saved;
}

static int run(int count, char **words)
{
    Request request = {.options = fw_design_defaults()};
    const FwOptionGroup groups[] = {
        {settings, &request, NULL},
        fw_loudspeaker_options(&request.files, false),
        {fw_design_settings, &request.options, note_given},
        {0},
    };
    const int operands = fw_arguments_parse(&fw_command_design, groups, count, words);

    FwError error;
    int status = FW_EXIT_OK;
    if (operands == 0) {
        status = fw_command_misuse(&fw_command_design, "name one measurement or more");
    } else if (!request.output[0]) {
        status = fw_command_misuse(&fw_command_design, "name the profile to write with -o");
    } else if (!load(&request, words, operands, &error) || !design(&request, &error)) {
        status = fw_command_fail(&error);
    }
    fw_loudspeaker_files_free(&request.files);
    fw_design_curves_free(&request.options);
    fw_profile_free(request.base);
    if (request.configured) {
        fw_config_free(&request.config);
    }
    return status;
}

const FwCommand fw_command_design = {
    .name = "design",
    .summary = "design a correction from measurements",
    .usage = "[OPTION]... MEASUREMENT... [--channel N MEASUREMENT...]... -o PROFILE.json",
    .details = "A measurement is what `analyse` writes, any impulse response, or a frequency\n"
               "response as text. Give one for each microphone position; five or more about the\n"
               "seats do best. Outside the band the response keeps its shape, and the equaliser\n"
               "never exceeds 0 dB unless --peak-gain says so. A profile for one loudspeaker\n"
               "applies to every channel. Several are designed as one system: give each the same\n"
               "positions in the same order, the main seat first, and name any --subwoofers.",
    .example = "flatwave design --channel 1 left/*.wav --channel 2 right/*.wav -o room.json",
    .run = run,
};
