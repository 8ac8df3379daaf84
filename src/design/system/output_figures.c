#include "design/system/output_figures.h"

#include "base/fft.h"
#include "engine/profile/transfer.h"

enum {
    POINTS = 48
};

static const FwRange bass_hz = {30, 100};
static const FwRange midrange_hz = {300, 3000};

/** From the first input that it is meant to play. */
static double path_gain_db(const FwProfile *laid, const FwSystem *system, size_t output)
{
    const size_t input = fw_set_first(fw_system_inputs_of(system, fw_set_of(output)));
    if (input == FW_NONE) {
        return FW_SILENCE_DB;
    }
    const FwRange band_hz =
        system->outputs[output].kind == FW_OUTPUT_SUBWOOFER ? bass_hz : midrange_hz;
    double hz[POINTS];
    double complex response[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        hz[i] = band_hz.low * pow(band_hz.high / band_hz.low, (double)i / (POINTS - 1));
    }
    fw_profile_transfer(laid, input, output, FW_CORRECTION_STAGES, hz, POINTS, response);
    double power = 0;
    for (size_t i = 0; i < POINTS; i++) {
        power += fw_power(response[i]) / POINTS;
    }
    return fw_power_to_db(power);
}

FwOutputFigures fw_output_figures(const FwProfile *laid, const FwSystem *system, size_t output)
{
    if (fw_profile_has_path_to(laid, output)) {
        const size_t frames = fw_profile_output_latency_frames(laid, output);
        return (FwOutputFigures){path_gain_db(laid, system, output),
                                 .latency_seconds = (double)frames / laid->rate_hz};
    }
    const size_t frames = fw_profile_latency_frames(laid, output, FW_CORRECTION_STAGES);
    FwOutputFigures figures = {fw_gain_to_db(fw_profile_matching_gain(laid, output)),
                               .latency_seconds = (double)frames / laid->rate_hz};
    for (size_t i = 0; i < laid->outputs[output].stage_count; i++) {
        const FwStage *stage = &laid->outputs[output].stages[i];
        if (stage->role == FW_ROLE_CORRECTION && stage->kind == FW_STAGE_GAIN && stage->gain < 0) {
            figures.inverted = !figures.inverted;
        }
    }
    return figures;
}
