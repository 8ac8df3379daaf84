#include "cli/inspect/show.h"

#include "engine/profile/transfer.h"
#include "engine/stages/kinds.h"

static void show_band(int indent, const FwBand *band)
{
    printf("%*s%s: %.6g Hz", indent, "", fw_band_shape_names[band->shape], band->hz);
    if (fw_band_has_gain(band->shape)) {
        printf(", %+.2f dB", band->gain_db);
    }
    if (fw_band_has_q(band->shape)) {
        printf(", Q %.4g", band->q);
    }
    putchar('\n');
}

static void show_stages(int indent, const FwStageSeries *series)
{
    for (size_t n = 0; n < series->stage_count; n++) {
        const FwStage *stage = &series->stages[n];
        printf("%*s%s (%s): %s\n", indent, "", fw_stage_type(stage)->name,
               fw_role_names[stage->role], fw_stage_describe(stage).size);
        for (size_t i = 0; stage->kind == FW_STAGE_BANDS && i < stage->bands.count; i++) {
            show_band(indent + 2, &stage->bands.items[i]);
        }
    }
}

static void show_sources(const FwProfile *profile, size_t output)
{
    for (size_t input = 0; input < profile->input_count; input++) {
        if (profile->outputs[output].mix[input] != 0) {
            fw_show("  from input", "%zu, times %.6g", input + 1,
                    profile->outputs[output].mix[input]);
        }
    }
    for (size_t i = 0; i < profile->path_count; i++) {
        if (profile->paths[i].output == output) {
            fw_show("  from input", "%zu, by path %zu", profile->paths[i].input + 1, i + 1);
            show_stages(4, &profile->paths[i].series);
        }
    }
    if (fw_profile_is_silent(profile, output)) {
        fw_show("  from input", "none, so it is silent");
    }
}

/** From `input`, or else of the output's own stages. */
static void show_response(const FwProfile *profile, const size_t *input, size_t output)
{
    FW_SCRATCH(scratch);
    FwCurve gain = fw_octave_curve(profile->rate_hz / 2);
    double complex *response = FW_TAKE(&scratch, double complex, gain.count);
    char name[64] = "  response";
    if (input) {
        snprintf(name, sizeof name, "  response to input %zu", *input + 1);
        fw_profile_transfer(profile, *input, output, FW_ALL_STAGES, gain.hz, gain.count, response);
    } else {
        fw_profile_response(profile, output, FW_ALL_STAGES, gain.hz, gain.count, response);
    }
    for (size_t i = 0; i < gain.count; i++) {
        gain.value[i] = fw_gain_to_db(cabs(response[i]));
    }
    fw_show_octaves(name, &gain);
    fw_curve_free(&gain);
}

static void show_output(const FwProfile *profile, size_t index, double peak_db)
{
    const FwOutput *output = &profile->outputs[index];
    const bool is_single = fw_profile_is_single(profile);
    fw_show("output", "%zu%s", index + 1, is_single ? " (applies to every channel)" : "");
    if (!is_single || output->mix[0] != 1 || profile->path_count > 0) {
        show_sources(profile, index);
    }
    show_stages(2, &output->series);
    if (fw_profile_is_matrix(profile)) {
        for (size_t input = 0; input < profile->input_count; input++) {
            if (fw_profile_feeds(profile, input, index)) {
                show_response(profile, &input, index);
            }
        }
        fw_show("  greatest gain", "%+.2f dB", fw_show_rounded(peak_db, 0.01));
    } else {
        show_response(profile, NULL, index);
    }
    const size_t latency_frames = fw_profile_output_latency_frames(profile, index);
    fw_show("  latency", "%.2f ms", 1000 * (double)latency_frames / profile->rate_hz);
}

void fw_show_profile(const FwProfile *profile)
{
    fw_show("rate", "%.0f Hz", profile->rate_hz);
    fw_show("inputs", "%zu", profile->input_count);
    fw_show("outputs", "%zu", profile->output_count);
    if (profile->path_count > 0) {
        fw_show("paths", "%zu", profile->path_count);
    }
    if (fw_profile_is_matrix(profile) && profile->crossover_hz > 0) {
        fw_show("crossover in bypass", "%.6g Hz", profile->crossover_hz);
    }
    double peaks_db[FW_MAX_CHANNELS];
    double peak_db = FW_SILENCE_DB;
    for (size_t output = 0; output < profile->output_count; output++) {
        peaks_db[output] = fw_profile_output_gain_db(profile, output);
        peak_db = fmax(peak_db, peaks_db[output]);
    }
    fw_show("peak gain", "%+.2f dB", fw_show_rounded(peak_db, 0.01));
    for (size_t input = 0; input < profile->input_count; input++) {
        if (profile->inputs[input].stage_count > 0) {
            fw_show("input", "%zu", input + 1);
            show_stages(2, &profile->inputs[input]);
        }
    }
    for (size_t output = 0; output < profile->output_count; output++) {
        show_output(profile, output, peaks_db[output]);
    }
}
