/*
 * A CamillaDSP 3 configuration. It counts channels from 0. If there are paths, a first mixer gives
 * each a channel of its own, after those of the inputs, and the second sums them with the mixes.
 */
#include "format/export/parts.h"

static const char *const band_types[FW_BAND_SHAPE_COUNT] = {
    [FW_BAND_PEAK] = "Peaking",
    [FW_BAND_LOW_SHELF] = "Lowshelf",
    [FW_BAND_HIGH_SHELF] = "Highshelf",
    [FW_BAND_LOW_PASS] = "Lowpass",
    [FW_BAND_HIGH_PASS] = "Highpass",
    [FW_BAND_BAND_PASS] = "Bandpass",
    [FW_BAND_NOTCH] = "Notch",
    [FW_BAND_ALL_PASS] = "Allpass",
    [FW_BAND_LOW_SHELF_1] = "LowshelfFO",
    [FW_BAND_HIGH_SHELF_1] = "HighshelfFO",
    [FW_BAND_LOW_PASS_1] = "LowpassFO",
    [FW_BAND_HIGH_PASS_1] = "HighpassFO",
    [FW_BAND_ALL_PASS_1] = "AllpassFO",
};

/* Numbers always have a point: to a YAML 1.1 reader, 1e-05 is text. */
#define EXACT "%#.17g"

/** One filter for each biquad, and one for a stage of any other kind. */
static size_t filter_count(const FwStage *stage)
{
    return fw_stage_type(stage)->form == FW_FORM_BIQUADS ? fw_stage_biquad_count(stage) : 1;
}

static void print_name(FILE *text, FwPlace place, size_t stage, size_t filter)
{
    static const char *const prefixes[] = {
        [FW_ON_INPUT] = "in", [FW_ON_PATH] = "path", [FW_ON_OUTPUT] = "out"};
    fprintf(text, "%s%zu_stage%zu_%zu", prefixes[place.kind], place.index + 1, stage + 1,
            filter + 1);
}

/** In decibels, since it refuses a factor above 10. It also refuses a gain below -150 dB. */
static void print_gain(FILE *text, double factor)
{
    const double gain_db = fw_gain_to_db(factor);
    const bool mute = gain_db < -150;
    fprintf(text, "gain: %.9f, inverted: %s, mute: %s}\n", mute ? 0 : gain_db,
            factor < 0 ? "true" : "false", mute ? "true" : "false");
}

static void print_biquad(FILE *text, const FwStage *stage, size_t index, double rate_hz)
{
    const FwBand *band = stage->kind == FW_STAGE_BANDS ? &stage->bands.items[index] : NULL;
    if (!band || !fw_band_fits(band, rate_hz)) {
        const FwBiquad b = fw_stage_biquad(stage, index, rate_hz);
        fprintf(text,
                "{type: Free, b0: " EXACT ", b1: " EXACT ", b2: " EXACT ", a1: " EXACT
                ", a2: " EXACT "}\n",
                b.b0, b.b1, b.b2, b.a1, b.a2);
        return;
    }
    fprintf(text, "{type: %s, freq: %.4f", band_types[band->shape], band->hz);
    if (fw_band_has_gain(band->shape)) {
        fprintf(text, ", gain: %.4f", band->gain_db);
    }
    if (fw_band_has_q(band->shape)) {
        fprintf(text, ", q: %.6f", band->q);
    }
    fputs("}\n", text);
}

static bool print_filter(const FwExport *export, FwPlace place, size_t index, size_t filter,
                         FwError *error)
{
    const FwStage *stage = &fw_profile_series(export->profile, place)->stages[index];
    const double rate_hz = export->profile->rate_hz;
    FILE *text = export->text;
    fputs("  ", text);
    print_name(text, place, index, filter);
    fputs(":\n    type: ", text);

    FwSideFile file;
    switch (fw_stage_type(stage)->form) {
    case FW_FORM_GAIN:
        fputs("Gain\n    parameters: {", text);
        print_gain(text, stage->gain);
        return true;
    case FW_FORM_DELAY:
        fprintf(text, "Delay\n    parameters: {delay: %zu, unit: samples}\n",
                fw_seconds_to_frames(stage->delay_seconds, rate_hz));
        return true;
    case FW_FORM_BIQUADS:
        fputs("Biquad\n    parameters: ", text);
        print_biquad(text, stage, filter, rate_hz);
        return true;
    case FW_FORM_TAPS:
        break;
    }
    if (!fw_side_file_of_stage(export, place, index, &file, error)) {
        return false;
    }
    fprintf(text, "Conv\n    parameters: {type: Wav, filename: \"%s\", channel: 0}\n", file.name);
    return true;
}

static bool print_filters(const FwExport *export, FwError *error)
{
    const char *heading = "\nfilters:\n";
    for (size_t n = 0; n < fw_profile_place_count(export->profile); n++) {
        const FwPlace place = fw_profile_place(export->profile, n);
        const FwStageSeries *series = fw_profile_series(export->profile, place);
        for (size_t i = 0; i < series->stage_count; i++) {
            for (size_t k = 0; k < filter_count(&series->stages[i]); k++) {
                fputs(heading, export->text);
                heading = "";
                if (!print_filter(export, place, i, k, error)) {
                    return false;
                }
            }
        }
    }
    return true;
}

static void print_mixer_head(FILE *text, const char *name, size_t in, size_t out)
{
    fprintf(text, "  %s:\n    channels: {in: %zu, out: %zu}\n    mapping:\n", name, in, out);
}

static void print_destination(FILE *text, size_t channel, bool silent)
{
    fprintf(text, "      - dest: %zu\n        sources:%s\n", channel, silent ? " []" : "");
}

static void print_source(FILE *text, size_t channel, double factor)
{
    fprintf(text, "          - {channel: %zu, ", channel);
    print_gain(text, factor);
}

static void print_mixers(FILE *text, const FwProfile *profile)
{
    const size_t inputs = profile->input_count;
    const size_t between = inputs + profile->path_count;
    fputs("\nmixers:\n", text);
    if (profile->path_count > 0) {
        print_mixer_head(text, "paths", inputs, between);
        for (size_t n = 0; n < between; n++) {
            print_destination(text, n, false);
            print_source(text, n < inputs ? n : profile->paths[n - inputs].input, 1);
        }
    }
    print_mixer_head(text, "routing", between, profile->output_count);
    for (size_t n = 0; n < profile->output_count; n++) {
        print_destination(text, n, fw_profile_is_silent(profile, n));
        for (size_t source = 0; source < between; source++) {
            const double factor = source < inputs ? profile->outputs[n].mix[source]
                                                  : profile->paths[source - inputs].output == n;
            if (factor != 0) {
                print_source(text, source, factor);
            }
        }
    }
}

static void print_filter_step(FILE *text, const FwProfile *profile, FwPlace place, size_t channel)
{
    const FwStageSeries *series = fw_profile_series(profile, place);
    bool started = false;
    for (size_t i = 0; i < series->stage_count; i++) {
        for (size_t k = 0; k < filter_count(&series->stages[i]); k++) {
            if (!started) {
                fprintf(text, "  - type: Filter\n    channels: [%zu]\n    names:\n", channel);
            }
            started = true;
            fputs("      - ", text);
            print_name(text, place, i, k);
            fputs("\n", text);
        }
    }
}

static void print_pipeline(FILE *text, const FwProfile *profile)
{
    fputs("\npipeline:\n", text);
    for (size_t input = 0; input < profile->input_count; input++) {
        print_filter_step(text, profile, (FwPlace){FW_ON_INPUT, input}, input);
    }
    if (profile->path_count > 0) {
        fputs("  - type: Mixer\n    name: paths\n", text);
    }
    for (size_t i = 0; i < profile->path_count; i++) {
        print_filter_step(text, profile, (FwPlace){FW_ON_PATH, i}, profile->input_count + i);
    }
    fputs("  - type: Mixer\n    name: routing\n", text);
    for (size_t n = 0; n < profile->output_count; n++) {
        print_filter_step(text, profile, (FwPlace){FW_ON_OUTPUT, n}, n);
    }
}

static bool print(const FwExport *export, FwError *error)
{
    const FwProfile *profile = export->profile;
    fprintf(export->text,
            "# Put your own capture and playback devices in.\n"
            "devices:\n"
            "  samplerate: %.0f\n"
            "  chunksize: 1024\n"
            "  capture: {type: Alsa, channels: %zu, device: \"hw:Loopback,1\"}\n"
            "  playback: {type: Alsa, channels: %zu, device: \"default\"}\n",
            profile->rate_hz, profile->input_count, profile->output_count);
    print_mixers(export->text, profile);
    const bool printed = print_filters(export, error);
    print_pipeline(export->text, profile);
    return printed;
}

static bool write_camilladsp(const FwProfile *profile, const char *path, FwError *error)
{
    return fw_export_text(profile, path, print, error);
}

const FwExporter fw_exporter_camilladsp = {
    .name = "camilladsp", .lists_channels = true, .write = write_camilladsp};
