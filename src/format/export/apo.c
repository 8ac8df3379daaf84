/* An Equalizer APO configuration. */
#include "format/export/parts.h"

#include "base/log.h"

/** It has no first-order bands, so those are written as coefficients. */
static const char *const band_types[FW_BAND_SHAPE_COUNT] = {
    [FW_BAND_PEAK] = "PK",      [FW_BAND_LOW_SHELF] = "LSC", [FW_BAND_HIGH_SHELF] = "HSC",
    [FW_BAND_LOW_PASS] = "LPQ", [FW_BAND_HIGH_PASS] = "HPQ", [FW_BAND_BAND_PASS] = "BP",
    [FW_BAND_NOTCH] = "NO",     [FW_BAND_ALL_PASS] = "AP",
};

static void print_coefficients(FILE *text, FwBiquad b)
{
    fprintf(text, "Filter: ON IIR Order 2 Coefficients %.17g %.17g %.17g 1 %.17g %.17g\n", b.b0,
            b.b1, b.b2, b.a1, b.a2);
}

static void print_band(FILE *text, const FwBand *band)
{
    /* Never three decimals: it would take the point for a thousands mark. */
    fprintf(text, "Filter: ON %s Fc %.4f Hz", band_types[band->shape], band->hz);
    if (fw_band_has_gain(band->shape)) {
        fprintf(text, " Gain %.4f dB", band->gain_db);
    }
    fprintf(text, " Q %.6f\n", band->q);
}

/** Returns whether it wrote coefficients, which hold at one rate only. */
static bool print_cascade(FILE *text, const FwStage *stage, double rate_hz)
{
    bool coefficients = false;
    for (size_t i = 0; i < fw_stage_biquad_count(stage); i++) {
        const FwBand *band = stage->kind == FW_STAGE_BANDS ? &stage->bands.items[i] : NULL;
        if (band && band_types[band->shape] && fw_band_fits(band, rate_hz)) {
            print_band(text, band);
        } else {
            print_coefficients(text, fw_stage_biquad(stage, i, rate_hz));
            coefficients = true;
        }
    }
    return coefficients;
}

/** A preamp can neither invert nor mute, but a filter can. */
static void print_gain(FILE *text, double gain)
{
    if (gain != 0) {
        fprintf(text, "Preamp: %.4f dB\n", fw_gain_to_db(gain));
    }
    if (gain <= 0) {
        print_coefficients(text, (FwBiquad){.b0 = gain < 0 ? -1 : 0});
    }
}

static bool print_stage(const FwExport *export, FwPlace place, size_t index, bool *tied_to_rate,
                        FwError *error)
{
    const FwStage *stage = &fw_profile_series(export->profile, place)->stages[index];
    const double rate_hz = export->profile->rate_hz;
    FwSideFile file;
    switch (fw_stage_type(stage)->form) {
    case FW_FORM_GAIN:
        print_gain(export->text, stage->gain);
        return true;
    case FW_FORM_DELAY:
        fprintf(export->text, "Delay: %.6f ms\n",
                1000 * (double)fw_seconds_to_frames(stage->delay_seconds, rate_hz) / rate_hz);
        return true;
    case FW_FORM_BIQUADS:
        *tied_to_rate |= print_cascade(export->text, stage, rate_hz);
        return true;
    case FW_FORM_TAPS:
        break;
    }
    *tied_to_rate = true;
    return fw_side_file_of_stage(export, place, index, &file, error) &&
           fprintf(export->text, "Convolution: %s\n", file.name) > 0;
}

/** Assignments on one line happen together. A number with a point is a constant, not a channel. */
static void print_routing(FILE *text, const FwProfile *profile)
{
    fputs("Copy:", text);
    for (size_t n = 0; n < fw_max_size(profile->input_count, profile->output_count); n++) {
        fprintf(text, " %zu=", n + 1);
        const char *plus = "";
        for (size_t input = 0; n < profile->output_count && input < profile->input_count; input++) {
            if (profile->outputs[n].mix[input] != 0) {
                fprintf(text, "%s%.9f*%zu", plus, profile->outputs[n].mix[input], input + 1);
                plus = "+";
            }
        }
        for (size_t i = 0; i < profile->path_count; i++) {
            if (profile->paths[i].output == n) {
                fprintf(text, "%sPATH%zu", plus, i + 1);
                plus = "+";
            }
        }
        fputs(*plus ? "" : "0.0", text);
    }
    fputs("\n", text);
}

/** Without a `Channel` line, it is for every channel. A path runs in a virtual channel. */
static bool print_series(const FwExport *export, FwPlace place, bool *tied_to_rate, FwError *error)
{
    const FwProfile *profile = export->profile;
    const size_t count = fw_profile_series(profile, place)->stage_count;
    if (place.kind == FW_ON_PATH) {
        fprintf(export->text, "\nCopy: PATH%zu=%zu\nChannel: PATH%zu\n", place.index + 1,
                profile->paths[place.index].input + 1, place.index + 1);
    } else if ((!fw_profile_is_single(profile) || profile->path_count > 0) &&
               (count > 0 || place.kind == FW_ON_OUTPUT)) {
        fprintf(export->text, "\nChannel: %zu\n", place.index + 1);
    }
    bool printed = true;
    for (size_t i = 0; printed && i < count; i++) {
        printed = print_stage(export, place, i, tied_to_rate, error);
    }
    return printed;
}

static void print_sums(FILE *text, const FwProfile *profile)
{
    if (fw_export_is_straight(profile)) {
        return;
    }
    if (fw_profile_is_single(profile) && profile->path_count == 0) {
        print_gain(text, profile->outputs[0].mix[0]);
    } else {
        print_routing(text, profile);
    }
}

static bool print(const FwExport *export, FwError *error)
{
    const FwProfile *profile = export->profile;
    bool tied_to_rate = false;
    for (size_t i = 0; i < fw_profile_place_count(profile); i++) {
        const FwPlace place = fw_profile_place(profile, i);
        if (place.kind == FW_ON_OUTPUT && place.index == 0) {
            print_sums(export->text, profile);
        }
        if (!print_series(export, place, &tied_to_rate, error)) {
            return false;
        }
    }
    if (tied_to_rate) {
        fw_log_warning("Equalizer APO does not convert filters: set the device to %.0f Hz, or "
                       "export with --rate",
                       profile->rate_hz);
    }
    return true;
}

static bool write_apo(const FwProfile *profile, const char *path, FwError *error)
{
    return fw_export_text(profile, path, print, error);
}

const FwExporter fw_exporter_apo = {.name = "apo", .lists_paths = true, .write = write_apo};
