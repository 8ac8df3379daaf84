/* The peak gains of response.h. */
#include "engine/profile/response.h"

#include "base/fft.h"
#include "engine/stages/kinds.h"

enum {
    PEAK_POINTS_PER_OCTAVE = 192,
    PEAK_ZOOM_POINTS = 17,
};

static size_t greatest_at(const double complex *response, size_t count)
{
    size_t greatest = 0;
    for (size_t k = 1; k < count; k++) {
        greatest = fw_power(response[k]) > fw_power(response[greatest]) ? k : greatest;
    }
    return greatest;
}

/** Looks closely at the gain within `span_hz` of `centre_hz`. */
static double peak_near(const FwProfile *profile, size_t output, FwRoles roles, double centre_hz,
                        double span_hz)
{
    double hz[PEAK_ZOOM_POINTS];
    double complex response[PEAK_ZOOM_POINTS];
    for (size_t k = 0; k < PEAK_ZOOM_POINTS; k++) {
        const double offset = 2 * (double)k / (PEAK_ZOOM_POINTS - 1) - 1;
        hz[k] = fw_clamp(centre_hz + offset * span_hz, 0, profile->rate_hz / 2);
    }
    fw_profile_response(profile, output, roles, hz, PEAK_ZOOM_POINTS, response);
    return cabs(response[greatest_at(response, PEAK_ZOOM_POINTS)]);
}

/** Recursive filters can be narrower in the bass than a transform's bins are apart. */
static double peak_between_bins(const FwProfile *profile, size_t output, FwRoles roles,
                                double bin_hz)
{
    FW_SCRATCH(scratch);
    const double lowest_hz = 5;
    const double step = exp2(1.0 / PEAK_POINTS_PER_OCTAVE) - 1;
    const double octaves = fmax(log2(bin_hz / step / lowest_hz), 0);
    const size_t count = (size_t)(octaves * PEAK_POINTS_PER_OCTAVE) + 1;
    double *hz = FW_TAKE(&scratch, double, count);
    for (size_t k = 0; k < count; k++) {
        hz[k] = lowest_hz * exp2((double)k / PEAK_POINTS_PER_OCTAVE);
    }
    double complex *response = FW_TAKE(&scratch, double complex, count);
    fw_profile_response(profile, output, roles, hz, count, response);
    const double best_hz = hz[greatest_at(response, count)];
    return peak_near(profile, output, roles, best_hz, best_hz * step);
}

double fw_profile_peak_gain_db(const FwProfile *profile, size_t output, FwRoles roles)
{
    FW_SCRATCH(scratch);
    const FwOutput *path = &profile->outputs[output];
    size_t taps = 2048;
    double extra_db = 0;
    for (size_t i = 0; i < path->stage_count; i++) {
        const FwStage *stage = &path->stages[i];
        if (fw_stage_is_in(stage, roles) && stage->kind == FW_STAGE_FIR) {
            taps = fw_max_size(taps, stage->fir.count);
        }
        if (fw_stage_is_in(stage, roles) && fw_stage_type(stage)->extra_gain_db) {
            extra_db += fw_stage_type(stage)->extra_gain_db(stage);
        }
    }
    const size_t size = fw_next_power_of_two(4 * taps);
    const double bin_hz = profile->rate_hz / (double)size;
    const double complex *spectrum = fw_profile_spectrum(&scratch, profile, output, roles, size);
    const double best_hz = bin_hz * (double)greatest_at(spectrum, fw_fft_bins(size));
    return extra_db + fw_gain_to_db(fmax(peak_near(profile, output, roles, best_hz, bin_hz),
                                         peak_between_bins(profile, output, roles, bin_hz)));
}

double fw_profile_greatest_gain_db(const FwProfile *profile)
{
    double greatest_db = FW_SILENCE_DB;
    for (size_t n = 0; n < profile->output_count; n++) {
        double mix = 0;
        for (size_t input = 0; input < profile->input_count; input++) {
            mix += fabs(profile->outputs[n].mix[input]);
        }
        greatest_db = fmax(greatest_db,
                           fw_gain_to_db(mix) + fw_profile_peak_gain_db(profile, n, FW_ALL_STAGES));
    }
    return greatest_db;
}
