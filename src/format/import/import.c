#include "format/import/import.h"

#include "base/utf8.h"
#include "engine/profile/convert.h"
#include "format/import/apo/apo.h"
#include "format/import/apo/graphic.h"
#include "format/import/coefficients.h"
#include "format/text/curve_text.h"

#include <stdlib.h>

/** For filters that are given by frequency, and so suit any rate. */
#define DEFAULT_RATE_HZ 48000.0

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
    {0},
};

FwProfile *fw_import_taps(const FwAudio *taps, FwError *error)
{
    if (taps->frames > FW_MAX_TAPS) {
        fw_error_set(error, FW_ERR_UNSUPPORTED, "it has %zu taps, and the limit is %d",
                     taps->frames, FW_MAX_TAPS);
        return NULL;
    }
    FwProfile *profile = fw_profile_new(taps->rate_hz, taps->channels, taps->channels, error);
    for (size_t channel = 0; profile && channel < taps->channels; channel++) {
        const FwStage fir = fw_stage_fir(fw_audio_channel(taps, channel), taps->frames);
        if (!fw_profile_add(profile, channel, fir, error)) {
            fw_profile_free(profile);
            return NULL;
        }
    }
    return profile;
}

static FwProfile *import_samples(const FwSource *source, double given_hz, FwError *error)
{
    FwSamples samples;
    FwAudio *taps = &samples.audio;
    FwProfile *profile = NULL;
    if (fw_source_samples(source, &samples, error) &&
        (taps->rate_hz > 0 ||
         fw_source_choose_rate(source->name, given_hz, &taps->rate_hz, error))) {
        profile = fw_import_taps(taps, error);
        if (!profile) {
            fw_error_prefix(error, "%s", source->name);
        }
    }
    fw_samples_free(&samples);
    return profile;
}

/** A curve is a filter only where AutoEq says so. A measurement played as one would be 80 dB up. */
static FwProfile *import_curve(const FwSource *source, double rate_hz, FwError *error)
{
    FwCurve gain;
    if (!fw_curve_text_read_equalisation(&source->text, &gain, error)) {
        return NULL;
    }
    if (gain.count == 0) {
        fw_source_refuse(source,
                         "a filter; give it to flatwave design as a measurement, as "
                         "--target or as --mic-cal",
                         error);
        return NULL;
    }
    FwAudio taps = {0};
    FwProfile *profile =
        fw_graphic_taps(&gain, rate_hz, &taps, error) ? fw_import_taps(&taps, error) : NULL;
    if (!profile) {
        fw_error_prefix(error, "%s", source->name);
    }
    fw_audio_free(&taps);
    fw_curve_free(&gain);
    return profile;
}

static FwProfile *import_by_kind(const FwSource *source, const FwImportOptions *options,
                                 FwError *error)
{
    const double rate_hz = options->rate_hz > 0 ? options->rate_hz : DEFAULT_RATE_HZ;
    switch (source->kind) {
    case FW_FILE_EQUALISER:
        return fw_apo_import(source, options, rate_hz, error);
    case FW_FILE_COEFFICIENTS:
        return fw_coefficients_import(&source->text, options->rate_hz, error);
    case FW_FILE_CURVE:
        return import_curve(source, rate_hz, error);
    case FW_FILE_PROFILE:
        fw_source_refuse(source, "another tool's filter; a profile needs no import", error);
        return NULL;
    default:
        return import_samples(source, options->rate_hz, error);
    }
}

FwProfile *fw_import_source(const FwSource *source, const FwImportOptions *options, FwError *error)
{
    FwProfile *profile = import_by_kind(source, options, error);
    if (profile && options->rate_hz > 0 && profile->rate_hz != options->rate_hz) {
        FwProfile *converted = fw_profile_at_rate(profile, options->rate_hz, error);
        fw_profile_free(profile);
        profile = converted;
    }
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%s", basename(source->name));
    fw_utf8_make_printable(name);
    if (profile && !(fw_profile_set_note(profile, "method", "import", error) &&
                     fw_profile_set_note(profile, "source", name, error))) {
        fw_profile_free(profile);
        return NULL;
    }
    return profile;
}

FwProfile *fw_import(const char *path, const FwImportOptions *options, FwError *error)
{
    FwSource source;
    if (!fw_source_read(path, (FwRawFormat)options->sample_format, &source, error)) {
        return NULL;
    }
    FwProfile *profile = fw_import_source(&source, options, error);
    fw_source_free(&source);
    return profile;
}
