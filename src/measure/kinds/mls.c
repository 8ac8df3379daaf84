#include "measure/kinds/mls.h"

#include "base/numbers.h"
#include "measure/kinds/periodic.h"
#include "measure/spectrum/deconvolution.h"

#include <stdint.h>

/*
 * Primitive polynomials, by order. They have many terms on purpose: with a trinomial the product
 * of two neighbouring samples is the sequence a few frames on, which would put the spikes that
 * distortion makes right on the direct sound.
 */
static const uint32_t polynomials[FW_MLS_HIGHEST_ORDER + 1] = {
    0,       0,       0x7,      0xB,      0x13,     0x2F,     0x5B,      0xB9,    0x1E7,
    0x2A3,   0x41B,   0xF83,    0x1E19,   0x3871,   0x5C07,   0xE167,    0x14A2F, 0x3D521,
    0x577EF, 0xDE7DD, 0x1705FD, 0x23742D, 0x65F6B9, 0xFDB4AF, 0x15B5697,
};

/** The state at frame n is the sequence's next `order` bits, the first in bit 0. */
static uint32_t next_state(uint32_t state, int order)
{
    const uint32_t feedback = (uint32_t)__builtin_parity(state & polynomials[order]);
    return state >> 1 | feedback << (order - 1);
}

void fw_mls_render(int order, float *samples)
{
    uint32_t state = 1;
    for (size_t n = 0; n < fw_mls_period(order); n++) {
        samples[n] = state & 1 ? -1 : 1;
        state = next_state(state, order);
    }
}

static void hadamard_transform(double *values, size_t size)
{
    for (size_t half = 1; half < size; half *= 2) {
        for (double *low = values; low < values + size; low += 2 * half) {
            for (size_t i = 0; i < half; i++) {
                const double difference = low[i] - low[i + half];
                low[i] += low[i + half];
                low[i + half] = difference;
            }
        }
    }
}

/*
 * The bit k frames before a state is the parity of that state masked by x^-k modulo the polynomial.
 * So with the output filed by state, its Hadamard transform holds lag k at that mask.
 */
double *fw_mls_correlate(FwScratch *scratch, int order, const float *output)
{
    FW_SCRATCH(own);
    const size_t period = fw_mls_period(order);
    double *by_state = FW_TAKE(&own, double, period + 1);
    uint32_t state = 1;
    for (size_t n = 0; n < period; n++) {
        by_state[state] = output[n];
        state = next_state(state, order);
    }
    hadamard_transform(by_state, period + 1);

    double *taps = FW_TAKE(scratch, double, period);
    uint32_t mask = 1;
    for (size_t lag = 0; lag < period; lag++) {
        taps[lag] = by_state[mask] / (double)(period + 1);
        mask = (mask & 1 ? mask ^ polynomials[order] : mask) >> 1;
    }
    return taps;
}

/** Whole periods that are not used, while the room fills and, on a ladder, the coil warms. */
static size_t settling_periods(const FwStimulusSpec *spec, double rate_hz)
{
    const double seconds = fmax(spec->decay_seconds, spec->levels_dbfs.step > 0 ? 1 : 0);
    return (size_t)ceil(seconds * rate_hz / (double)fw_mls_period(spec->order));
}

static bool plan(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error)
{
    const double long_period_seconds = 10;
    const size_t wanted_frames = fw_plan_response_frames(spec, rate_hz);
    if (spec->order == 0) {
        spec->order = (int)ceil(log2(spec->decay_seconds * rate_hz));
    }
    const size_t period = fw_mls_period(spec->order);
    const bool is_long = (double)period > long_period_seconds * rate_hz;
    spec->repeats = (int)fw_plan_value(spec, spec->repeats, is_long ? 1 : 2, is_long ? 1 : 4);
    const size_t periods = settling_periods(spec, rate_hz) + (size_t)spec->repeats;
    *shape = (FwRowShape){
        .frames = (double)periods * (double)period,
        .response_frames = fw_min_size(period, 2 * wanted_frames),
        .periods = periods,
        .predicts_marks = (double)period > FW_AMPLE_PERIOD_SECONDS * rate_hz,
    };
    return fw_plan_whole_band(spec, rate_hz, error);
}

static void render(const FwStimulusSpec *spec, double rate_hz, float *samples, size_t frames)
{
    (void)rate_hz;
    fw_mls_render(spec->order, samples);
    fw_repeat(samples, fw_mls_period(spec->order), frames);
}

/*
 * The sequence has next to nothing at 0 Hz, so the offset that the algebra gives, the sum of the
 * taps, is mostly noise. The late taps tell it better, wherever a period is long enough to have
 * any.
 */
static double missing_offset(const double *taps, size_t period)
{
    const size_t shortest_period = 255;
    const size_t count = period < shortest_period ? period : period / 4;
    double sum = 0;
    for (size_t n = period - count; n < period; n++) {
        sum += taps[n];
    }
    return period < shortest_period ? sum : -sum / (double)count;
}

static void read_row(const FwTake *take, FwTakeRow *row)
{
    FW_SCRATCH(scratch);
    const FwStimulusSpec *spec = &take->stimulus->spec;
    const size_t period = fw_mls_period(spec->order);
    const size_t repeats = (size_t)spec->repeats;
    const size_t settling_frames = row->frames - repeats * period;
    const float *steady = row->heard + settling_frames;

    const double *taps =
        fw_mls_correlate(&scratch, spec->order, fw_mean_period(&scratch, steady, period, repeats));
    const double offset = missing_offset(taps, period);
    for (size_t n = 0; n < take->shape.response_frames; n++) {
        row->response[n] = (float)((taps[n] + offset) / row->amplitude);
    }

    if (row->played == take->stimulus->audio.samples + fw_top_row(take->stimulus)->first) {
        fw_warn_of_folding(row, period, take->rate_hz);
    }

    const FwSpectrum noise = fw_noise_between_periods(&scratch, take, steady, period, repeats);
    const double energy = fw_square(row->amplitude) * (double)repeats * (double)period;
    fw_rate_response(take, row, &noise, NULL, 1 / energy);
    fw_compare_periods(take, row, period, fw_min_size(settling_frames, take->pause_frames));
}

const FwTechnique fw_technique_mls = {
    .usual_level_dbfs = -20,
    .plan = plan,
    .render = render,
    .read = read_row,
};
