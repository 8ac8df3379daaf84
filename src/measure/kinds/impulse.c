/* Single-sample impulses, averaged: the response as it is, with very little energy. */
#include "base/numbers.h"
#include "measure/kinds/periodic.h"
#include "measure/spectrum/deconvolution.h"

static bool plan(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error)
{
    const size_t period = fw_plan_response_frames(spec, rate_hz);
    spec->repeats = (int)fw_plan_value(spec, spec->repeats, 4, 8);
    *shape = (FwRowShape){
        .frames = (double)period * spec->repeats,
        .response_frames = period,
        .periods = (size_t)spec->repeats,
        .mark_gain_db = -14,
    };
    return fw_plan_whole_band(spec, rate_hz, error);
}

static void render(const FwStimulusSpec *spec, double rate_hz, float *samples, size_t frames)
{
    samples[0] = 1;
    fw_repeat(samples, fw_plan_response_frames(spec, rate_hz), frames);
}

static void read_row(const FwTake *take, FwTakeRow *row)
{
    FW_SCRATCH(scratch);
    const size_t period = take->shape.response_frames;
    const size_t repeats = take->shape.periods;
    const float *mean = fw_mean_period(&scratch, row->heard, period, repeats);
    for (size_t n = 0; n < period; n++) {
        row->response[n] = (float)(mean[n] / row->amplitude);
    }
    /* The opening mark still rings in the first frames. */
    fw_fade(row->response, period, take->lead_frames / 2, period / 20);

    const FwSpectrum noise = fw_noise_between_periods(&scratch, take, row->heard, period, repeats);
    fw_rate_response(take, row, &noise, NULL, 1 / (fw_square(row->amplitude) * (double)repeats));
    fw_compare_periods(take, row, period, period);
}

const FwTechnique fw_technique_impulse = {
    .usual_level_dbfs = -6,
    .plan = plan,
    .render = render,
    .read = read_row,
};
