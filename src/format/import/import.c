#include "format/import/import.h"

#include "base/log.h"
#include "base/utf8.h"
#include "engine/profile/convert.h"
#include "format/import/apo/apo.h"
#include "format/import/brutefir/brutefir.h"
#include "format/import/camilladsp/camilladsp.h"
#include "format/import/convolver/cfg.h"
#include "format/import/convolver/roon.h"
#include "format/import/crossovers/crossovers.h"
#include "format/import/jconvolver/jconvolver.h"
#include "format/import/minidsp.h"
#include "format/import/taps.h"

/** In the order of FwSpeakerLayout. */
static const char *const layout_names[] = {"auto", "stereo", "2.1", "quad", "4.0",
                                           "5.1",  "6.1",    "7.1", NULL};

const FwSetting fw_import_settings[] = {
    {.name = "rate",
     .type = FW_SETTING_NUMBER,
     .offset = offsetof(FwImportOptions, rate_hz),
     .unit = "Hz",
     .help = "the sample rate, which raw taps and biquads do not state",
     .low = FW_MIN_RATE_HZ,
     .high = FW_MAX_RATE_HZ,
     .automatic = true},
    {.name = "sample-format",
     .type = FW_SETTING_CHOICE,
     .offset = offsetof(FwImportOptions, sample_format),
     .help = "how raw samples are stored, little-endian",
     .choices = fw_raw_format_names},
    {.name = "device",
     .type = FW_SETTING_TEXT,
     .offset = offsetof(FwImportOptions, device),
     .unit = "NAME",
     .help = "which of Equalizer APO's Device sections to take"},
    {.name = "layout",
     .type = FW_SETTING_CHOICE,
     .offset = offsetof(FwImportOptions, layout),
     .help = "the loudspeakers, for Equalizer APO's channel names and Roon's archives",
     .choices = layout_names},
    {.name = "crossovers",
     .type = FW_SETTING_TEXT,
     .offset = offsetof(FwImportOptions, crossovers),
     .unit = "OUTPUTS",
     .help = "whose filters bypass must keep: auto (found by response), none, all, or 3,4"},
    {.name = "drop-dynamics",
     .type = FW_SETTING_SWITCH,
     .offset = offsetof(FwImportOptions, drops_dynamics),
     .help = "leave compressors and limiters out, and do not refuse them"},
    {0},
};

static FwProfile *refuse_profile(FwImport *import, FwError *error)
{
    fw_source_refuse(import->source, "another tool's filter; a profile needs no import", error);
    return NULL;
}

static FwImporter *const importers[FW_FILE_KIND_COUNT] = {
    [FW_FILE_PROFILE] = refuse_profile,         [FW_FILE_AUDIO] = fw_samples_import,
    [FW_FILE_RAW_SAMPLES] = fw_samples_import,  [FW_FILE_TEXT_SAMPLES] = fw_samples_import,
    [FW_FILE_CURVE] = fw_curve_import,          [FW_FILE_EQUALISER] = fw_apo_import,
    [FW_FILE_COEFFICIENTS] = fw_minidsp_import, [FW_FILE_CAMILLADSP] = fw_camilladsp_import,
    [FW_FILE_BRUTEFIR] = fw_brutefir_import,    [FW_FILE_JCONVOLVER] = fw_jconvolver_import,
    [FW_FILE_CONVOLVER] = fw_cfg_import,        [FW_FILE_ZIP] = fw_roon_import,
};

static bool has_stages(const FwProfile *profile)
{
    bool any = false;
    for (size_t i = 0; i < fw_profile_place_count(profile); i++) {
        any |= fw_profile_series(profile, fw_profile_place(profile, i))->stage_count > 0;
    }
    return any;
}

static bool is_straight(const FwProfile *profile)
{
    bool straight = true;
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwOutput *output = &profile->outputs[n];
        straight &= fw_output_input_count(output) == 1 && output->mix[n] == 1;
    }
    return straight;
}

/** The file as it is, at its own rate. */
static FwProfile *read_source(const FwSource *source, const FwImportOptions *options,
                              FwDevices *devices, FwError *error)
{
    FwImport import = {.source = source, .options = options};
    FwProfile *profile = importers[source->kind](&import, error);
    fw_named_files_free(&import.files);
    if (profile && !has_stages(profile) && is_straight(profile)) {
        fw_log_warning("%s: no filter in it has any effect, so the profile is flat", source->name);
    }
    if (devices) {
        *devices = import.devices;
    }
    return profile;
}

/** Appends the last part of `path` to a list of names. */
static void add_name(char names[FW_TEXT_SIZE], const char *path)
{
    const size_t length = strlen(names);
    snprintf(names + length, FW_TEXT_SIZE - length, "%s%s", length ? ", " : "", basename(path));
    fw_utf8_make_printable(names);
}

/** Takes the profile over. It may be NULL. */
static FwProfile *finish(FwProfile *profile, const FwImportOptions *options, const char *names,
                         FwError *error)
{
    FwCrossoverChoice choice;
    const bool whole = profile && fw_crossover_choice_parse(options->crossovers, &choice, error) &&
                       fw_crossovers_mark(profile, choice, error) &&
                       fw_profile_set_note(profile, "method", "import", error) &&
                       (!choice.is_given ||
                        fw_profile_set_note(profile, "crossovers", options->crossovers, error)) &&
                       fw_profile_set_note(profile, "source", names, error);
    if (!whole || options->rate_hz == 0 || profile->rate_hz == options->rate_hz) {
        return fw_profile_keep_if(whole, profile);
    }
    FwProfile *converted = fw_profile_at_rate(profile, options->rate_hz, error);
    fw_profile_free(profile);
    return converted;
}

FwProfile *fw_import_source(const FwSource *source, const FwImportOptions *options,
                            FwDevices *devices, FwError *error)
{
    char names[FW_TEXT_SIZE] = "";
    add_name(names, source->name);
    return finish(read_source(source, options, devices, error), options, names, error);
}

static FwProfile *read_path(const char *path, const FwImportOptions *options, FwDevices *devices,
                            FwError *error)
{
    FwSource source;
    if (!fw_source_read(path, (FwRawFormat)options->sample_format, &source, error)) {
        return NULL;
    }
    FwProfile *profile = read_source(&source, options, devices, error);
    fw_source_free(&source);
    return profile;
}

FwProfile *fw_import(const char *path, const FwImportOptions *options, FwDevices *devices,
                     FwError *error)
{
    char names[FW_TEXT_SIZE] = "";
    add_name(names, path);
    return finish(read_path(path, options, devices, error), options, names, error);
}

FwProfile *fw_import_channels(const FwChannelFile *files, size_t count,
                              const FwImportOptions *options, FwError *error)
{
    FW_SCRATCH(scratch);
    FwProfile **profiles = FW_TAKE(&scratch, FwProfile *, count);
    char names[FW_TEXT_SIZE] = "";
    size_t read = 0;
    while (read < count && (profiles[read] = read_path(files[read].path, options, NULL, error))) {
        add_name(names, files[read++].path);
    }
    FwProfile *joined = read == count ? fw_channel_files_join(files, profiles, count, error) : NULL;
    while (read > 0) {
        fw_profile_free(profiles[--read]);
    }
    return finish(joined, options, names, error);
}
