#include "design/bass/filters.h"

#include "engine/profile/response.h"

/** The low-pass rings on after the last tap. The second half of this fades out. */
static const double tail_seconds = 0.12;
/** Covers the rounding in a peak gain, and in the engine. */
static const double safety_db = 0.002;

static bool add_route(FwProfile *profile, size_t input, const FwBassRoute *route,
                      const double *taps, FwError *error)
{
    FW_SCRATCH(scratch);
    if (route->low_pass.at[0] == 0) {
        return true;
    }
    const double rate_hz = profile->rate_hz;
    const size_t size = fw_bass_transform_size(rate_hz);
    const size_t start = fw_seconds_to_frames(route->start_seconds, rate_hz);
    const double complex *low = fw_fft(&scratch, taps, FW_BASS_TAPS, FW_BASS_SIZE);
    double complex *bins = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < FW_BASS_HEARD_BINS; k++) {
        bins[k] = route->unit * route->low_pass.at[k] * low[k] *
                  fw_delay_at(fw_bass_hz(k), -(double)start / rate_hz);
    }
    const double *response = fw_fft_inverse(&scratch, bins, size);

    const size_t count =
        fw_seconds_to_frames((double)FW_BASS_TAPS / FW_BASS_RATE_HZ + tail_seconds, rate_hz);
    const double fade_frames = tail_seconds / 2 * rate_hz;
    float *fir = FW_TAKE(&scratch, float, start + count);
    for (size_t n = 0; n < count; n++) {
        fir[start + n] = (float)(response[n] * fw_raised_cosine((double)(count - n) / fade_frames));
    }
    const FwStage stage = fw_stage_fir(fir, start + count);
    return fw_profile_add_path(profile, input, route->output, &stage, 1, error);
}

static bool add_correction(FwProfile *profile, const FwBassTiming *timing, size_t c, FwError *error)
{
    const FwBassOutput *output = &timing->plan->request->outputs[c];
    const FwOutput *correction = output->correction->outputs;
    return fw_profile_add_path(profile, output->input, c, correction->stages,
                               correction->stage_count, error) &&
           (timing->lead_seconds == 0 ||
            fw_profile_add_to_path(profile, profile->path_count - 1,
                                   fw_stage_delay(timing->lead_seconds), error));
}

static bool add_high_pass(FwProfile *profile, size_t c, double corner_hz, FwError *error)
{
    FwBand sections[FW_BASS_SECTIONS];
    for (size_t i = 0; i < FW_BASS_SECTIONS; i++) {
        sections[i] = (FwBand){FW_BAND_HIGH_PASS, corner_hz, 0, fw_bass_section_q(i)};
    }
    return corner_hz == 0 ||
           fw_profile_add(profile, c, fw_stage_bands(sections, FW_BASS_SECTIONS), error);
}

static bool set_peak(FwProfile *profile, double peak_db, FwError *error)
{
    const FwStage gain =
        fw_stage_gain(fw_db_to_gain(peak_db - safety_db - fw_profile_greatest_gain_db(profile)));
    bool ok = true;
    for (size_t c = 0; ok && c < profile->output_count; c++) {
        ok = fw_profile_add(profile, c, gain, error);
    }
    return ok;
}

FwProfile *fw_bass_filters(const FwBassTiming *timing, const FwBassProblem *problem,
                           const double *taps, FwError *error)
{
    const FwBassRequest *request = timing->plan->request;
    FwProfile *profile =
        fw_profile_new(request->rate_hz, request->input_count, request->output_count, error);
    if (!profile) {
        return NULL;
    }
    fw_profile_clear_mixes(profile);
    bool ok = true;
    for (size_t c = 0; ok && c < request->output_count; c++) {
        ok =
            (!fw_bass_is_main(&request->outputs[c]) || add_correction(profile, timing, c, error)) &&
            add_high_pass(profile, c, timing->plan->high_pass_hz[c], error);
    }
    for (size_t i = 0; ok && i < problem->input_count; i++) {
        const FwBassInput *input = &problem->inputs[i];
        for (size_t r = 0; ok && r < input->route_count; r++) {
            ok = add_route(profile, input->input, &input->routes[r],
                           taps + (input->first_route + r) * FW_BASS_TAPS, error);
        }
    }
    return fw_profile_keep_if(ok && set_peak(profile, request->options->peak_gain_db, error),
                              profile);
}
