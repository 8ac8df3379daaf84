#include "cli/inspect/show.h"

#include "engine/profile/response.h"
#include "engine/stages/kinds.h"

static void show_mix(const FwProfile *profile, const FwOutput *output)
{
    bool is_silent = true;
    for (size_t input = 0; input < profile->input_count; input++) {
        if (output->mix[input] != 0) {
            fw_show("  from input", "%zu, times %.6g", input + 1, output->mix[input]);
            is_silent = false;
        }
    }
    if (is_silent) {
        fw_show("  from input", "none, so it is silent");
    }
}

static void show_band(const FwBand *band)
{
    printf("    %s: %.6g Hz", fw_band_shape_names[band->shape], band->hz);
    if (fw_band_has_gain(band->shape)) {
        printf(", %+.2f dB", band->gain_db);
    }
    if (fw_band_has_q(band->shape)) {
        printf(", Q %.4g", band->q);
    }
    putchar('\n');
}

static void show_stage(const FwStage *stage)
{
    printf("  %s (%s): %s\n", fw_stage_type(stage)->name, fw_role_names[stage->role],
           fw_stage_describe(stage).size);
    for (size_t i = 0; stage->kind == FW_STAGE_BANDS && i < stage->bands.count; i++) {
        show_band(&stage->bands.items[i]);
    }
}

static void show_output(const FwProfile *profile, size_t index)
{
    const FwOutput *output = &profile->outputs[index];
    const bool is_single = fw_profile_is_single(profile);
    fw_show("output", "%zu%s", index + 1, is_single ? " (applies to every channel)" : "");
    if (!is_single || output->mix[0] != 1) {
        show_mix(profile, output);
    }
    for (size_t i = 0; i < output->stage_count; i++) {
        show_stage(&output->stages[i]);
    }

    FW_SCRATCH(scratch);
    FwCurve gain = fw_octave_curve(profile->rate_hz / 2);
    double complex *response = FW_TAKE(&scratch, double complex, gain.count);
    fw_profile_response(profile, index, FW_ALL_STAGES, gain.hz, gain.count, response);
    for (size_t i = 0; i < gain.count; i++) {
        gain.value[i] = fw_gain_to_db(cabs(response[i]));
    }
    fw_show_octaves("  response", &gain);
    fw_curve_free(&gain);
    const size_t latency_frames = fw_profile_latency_frames(profile, index, FW_ALL_STAGES);
    fw_show("  latency", "%.2f ms", 1000 * (double)latency_frames / profile->rate_hz);
}

void fw_show_profile(const FwProfile *profile)
{
    fw_show("rate", "%.0f Hz", profile->rate_hz);
    fw_show("inputs", "%zu", profile->input_count);
    fw_show("outputs", "%zu", profile->output_count);
    fw_show("peak gain", "%+.2f dB", fw_show_rounded(fw_profile_greatest_gain_db(profile), 0.01));
    for (size_t output = 0; output < profile->output_count; output++) {
        show_output(profile, output);
    }
}
