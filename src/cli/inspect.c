#include "cli/arguments.h"
#include "cli/inspect/show.h"
#include "format/import/import.h"
#include "format/measurement/measurement_file.h"
#include "format/measurement/stimulus_file.h"
#include "format/profile/profile_file.h"
#include "format/text/curve_text.h"
#include "format/text/header_facts.h"

/** Only for showing a file that states no rate. Importing one needs the real rate. */
#define STAND_IN_RATE_HZ 48000.0

enum {
    /** A note may hold a whole curve. */
    SHOWN_NOTE_BYTES = 72
};

typedef struct Request {
    FwImportOptions import;
    bool points;
} Request;

static const FwSetting request_settings[] = {
    {"points", FW_SETTING_SWITCH, offsetof(Request, points),
     .help = "print all of a curve's points, and nothing else"},
    {0},
};

/** The rate at which to show a file that states none. */
static double supply_rate(const FwSource *source, const Request *request)
{
    const double given_hz = request->import.rate_hz;
    const double named_hz = fw_name_rate_hz(source->name);
    if (given_hz > 0 || named_hz > 0) {
        fw_show("rate from", given_hz > 0 ? "--rate" : "the file's name");
        return given_hz > 0 ? given_hz : named_hz;
    }
    fw_show("rate from", "nowhere: %.0f Hz stands in here, and other commands need --rate",
            STAND_IN_RATE_HZ);
    return STAND_IN_RATE_HZ;
}

static bool show_and_free(FwProfile *profile)
{
    if (!profile) {
        return false;
    }
    fw_show_profile(profile);
    fw_profile_free(profile);
    return true;
}

static bool inspect_profile(const FwSource *source, FwError *error)
{
    FwProfile *profile = fw_profile_parse(source->bytes.data, source->bytes.size, error);
    if (!profile) {
        return FW_FAIL_IN(error, "%s", source->name);
    }
    fw_show("kind", "profile");
    for (size_t i = 0; i < profile->note_count; i++) {
        const FwNote *note = &profile->notes[i];
        const bool is_cut = strlen(note->value) > SHOWN_NOTE_BYTES;
        fw_show(note->key, "%.*s%s", SHOWN_NOTE_BYTES, note->value, is_cut ? "..." : "");
    }
    return show_and_free(profile);
}

static bool inspect_filter(const FwSource *source, const Request *request, FwError *error)
{
    FwImportOptions options = request->import;
    static const char *const kinds[FW_FILE_KIND_COUNT] = {
        [FW_FILE_EQUALISER] = "equaliser settings (REW, Equalizer APO or AutoEq)",
        [FW_FILE_COEFFICIENTS] = "filter coefficients (miniDSP)",
        [FW_FILE_CAMILLADSP] = "configuration (CamillaDSP)",
        [FW_FILE_BRUTEFIR] = "configuration (BruteFIR)",
        [FW_FILE_JCONVOLVER] = "configuration (jconvolver)",
        [FW_FILE_CONVOLVER] = "configuration (Convolver)",
        [FW_FILE_ZIP] = "ZIP archive (Roon)",
    };
    fw_show("kind", "%s", kinds[source->kind]);
    if (source->kind == FW_FILE_COEFFICIENTS &&
        fw_header_rate_hz(&source->text, source->text.count) == 0) {
        options.rate_hz = supply_rate(source, request);
    }
    return show_and_free(fw_import_source(source, &options, NULL, error));
}

static bool inspect_curve(const FwSource *source, const Request *request, FwError *error)
{
    FwCurveFile file;
    if (!fw_curve_text_read(&source->text, &file, error)) {
        return false;
    }
    (request->points ? fw_show_points : fw_show_curve)(&file);
    fw_curve_file_free(&file);
    return true;
}

static bool inspect_measurement(const FwSource *source, const FwSamples *samples, FwError *error)
{
    const FwResponseFile file = {.impulse = samples->audio, .metadata = samples->metadata};
    FwMeasurement *measurement = fw_measurement_from_file(&file, source->name, error);
    if (!measurement) {
        return false;
    }
    fw_show_measurement(measurement);
    fw_measurement_free(measurement);
    return true;
}

static bool inspect_samples(const FwSource *source, const Request *request, FwError *error)
{
    FwSamples samples;
    if (!fw_source_samples(source, &samples, error)) {
        return false;
    }
    bool shown = true;
    if (fw_measurement_recognise(samples.metadata)) {
        shown = inspect_measurement(source, &samples, error);
    } else {
        fw_show("kind", "%s", fw_stimulus_recognise(samples.metadata) ? "stimulus" : samples.form);
        if (samples.audio.rate_hz == 0) {
            samples.audio.rate_hz = supply_rate(source, request);
        }
        fw_show_samples(&samples);
    }
    fw_samples_free(&samples);
    return shown;
}

static bool inspect(const FwSource *source, const Request *request, FwError *error)
{
    if (request->points && source->kind != FW_FILE_CURVE) {
        return fw_source_refuse(source, "a curve, which --points is for", error);
    }
    switch (source->kind) {
    case FW_FILE_PROFILE:
        return inspect_profile(source, error);
    case FW_FILE_CURVE:
        return inspect_curve(source, request, error);
    case FW_FILE_AUDIO:
    case FW_FILE_RAW_SAMPLES:
    case FW_FILE_TEXT_SAMPLES:
        return inspect_samples(source, request, error);
    default:
        return inspect_filter(source, request, error);
    }
}

static int run(int count, char **words)
{
    Request request = {0};
    const FwOptionGroup groups[] = {
        {.settings = fw_import_settings, .values = &request.import},
        {.settings = request_settings, .values = &request},
        {0},
    };
    if (fw_arguments_parse(&fw_command_inspect, groups, count, words) != 1) {
        return fw_command_misuse(&fw_command_inspect, "give one file to inspect");
    }
    FwError error;
    FwSource source;
    const bool understood =
        fw_source_read(words[0], (FwRawFormat)request.import.sample_format, &source, &error) &&
        inspect(&source, &request, &error);
    fw_source_free(&source);
    return understood ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_inspect = {
    .name = "inspect",
    .summary = "show what flatwave understands of a file",
    .usage = "[OPTION]... FILE",
    .details =
        "Takes any file that another command takes: a profile, a measurement, an audio file, a\n"
        "calibration, a target, a frequency response or another tool's filter. Prints\n"
        "\"name: value\" lines, and fails if that command would refuse the file's content.",
    .example = "flatwave inspect 7103798_90deg.txt",
    .run = run,
};
