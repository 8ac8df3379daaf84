#include "measure/kinds/sweep.h"

#include "base/numbers.h"
#include "measure/checks/comparison.h"
#include "measure/kinds/periodic.h"
#include "measure/spectrum/deconvolution.h"
#include "measure/spectrum/distortion.h"

/** The mean frequency of an exponential sweep: the logarithmic mean of its ends. */
static double mean_hz(double low_hz, double high_hz)
{
    return (high_hz - low_hz) / log(high_hz / low_hz);
}

void fw_sweep_render(FwRange band_hz, double rate_hz, float *samples, size_t frames)
{
    const double seconds = (double)(frames - 1) / rate_hz;
    const double cycles = ceil(2 * seconds * mean_hz(band_hz.low, band_hz.high)) / 2;

    /* The low end that gives a whole number of half cycles, by bisection. */
    FwRange low_hz = band_hz;
    for (int step = 0; step < 64; step++) {
        const double middle = (low_hz.low + low_hz.high) / 2;
        *(seconds * mean_hz(middle, band_hz.high) < cycles ? &low_hz.low : &low_hz.high) = middle;
    }

    /* phase(t) = 2 pi f1 L (exp(t / L) - 1), where the frequency grows by e in the time L. */
    const double growth_seconds = seconds / log(band_hz.high / low_hz.low);
    for (size_t n = 0; n < frames; n++) {
        const double turns =
            low_hz.low * growth_seconds * expm1((double)n / rate_hz / growth_seconds);
        samples[n] = (float)sin(FW_TWO_PI * turns);
    }
}

/** A sweep and the pause after it. */
static size_t period_frames(const FwStimulusSpec *spec, double rate_hz)
{
    return fw_seconds_to_frames(spec->seconds, rate_hz) +
           fw_seconds_to_frames(spec->decay_seconds, rate_hz);
}

static bool plan(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error)
{
    spec->seconds = fw_plan_value(spec, spec->seconds, 1.4, 5);
    spec->repeats = (int)fw_plan_value(spec, spec->repeats, 1, 1);
    *shape = (FwRowShape){
        .frames = (spec->repeats - 1.0) * (double)period_frames(spec, rate_hz) +
                  (double)fw_seconds_to_frames(spec->seconds, rate_hz),
        .response_frames = fw_plan_response_frames(spec, rate_hz),
        .periods = (size_t)spec->repeats,
        .predicts_marks = true,
        .is_swept = true,
    };
    return fw_plan_piece(spec, rate_hz, spec->seconds, error);
}

static void render(const FwStimulusSpec *spec, double rate_hz, float *samples, size_t frames)
{
    const size_t sweep_frames = fw_seconds_to_frames(spec->seconds, rate_hz);
    const double octave_frames =
        (double)sweep_frames / fmax(log2(spec->band_hz.high / spec->band_hz.low), 2);
    fw_sweep_render(spec->band_hz, rate_hz, samples, sweep_frames);
    fw_fade(samples, sweep_frames, (size_t)(octave_frames / 6), (size_t)(octave_frames / 96));
    fw_repeat(samples, period_frames(spec, rate_hz), frames);
}

/** Harmonic k is an impulse response of its own, L ln k before the linear one. */
static FwSpectrum harmonic_spectrum(FwScratch *scratch, const FwTake *take,
                                    const FwDeconvolution *all, int harmonic)
{
    const FwStimulusSpec *spec = &take->stimulus->spec;
    const double growth_frames =
        spec->seconds * take->rate_hz / log(spec->band_hz.high / spec->band_hz.low);
    const size_t room = (size_t)(growth_frames * log(harmonic / (harmonic - 1.0)));
    const size_t frames = fw_min_size(room, take->shape.response_frames);
    const size_t before = fw_min_size(frames / 4, take->lead_frames);
    const size_t advance = ((size_t)(growth_frames * log(harmonic)) + before) % all->size;

    float *taps = FW_TAKE(scratch, float, frames);
    for (size_t n = 0; n < frames; n++) {
        taps[n] = (float)all->taps[(all->size + take->lead_frames - advance + n) % all->size];
    }
    fw_fade(taps, frames, before / 2, frames / 4);
    return fw_spectrum_of(scratch, taps, frames, fw_next_power_of_two(2 * frames + 2),
                          take->rate_hz);
}

static void separate_harmonics(const FwTake *take, FwTakeRow *row, const FwDeconvolution *all)
{
    const double points_per_octave = 6;
    const double octaves = 1 / points_per_octave;
    const FwRange band_hz = take->stimulus->spec.band_hz;
    FwCurve linear = fw_smoothed_response(row->response, take->shape.response_frames, take->rate_hz,
                                          fmax(20, band_hz.low * exp2(2 * octaves)), band_hz.high,
                                          points_per_octave, octaves);
    for (int k = 2; k <= FW_HIGHEST_HARMONIC; k++) {
        FW_SCRATCH(scratch);
        const FwSpectrum spectrum = harmonic_spectrum(&scratch, take, all, k);
        FwCurve *curve = &row->level->harmonic[k];
        *curve = fw_harmonic_curve_new(&linear, k, band_hz.high / exp2(octaves));
        for (size_t i = 0; i < curve->count; i++) {
            curve->value[i] = fw_power_to_db(fw_smooth_at(&spectrum, k * curve->hz[i], octaves)) -
                              linear.value[i];
        }
    }
    fw_sum_harmonics(row->level);
    fw_curve_free(&linear);
}

/*
 * A sweep's response explains almost any recording, a broken one too. But to explain a click it has
 * to start before the sound arrives, so the recording is held to the causal part alone.
 */
static void find_click(const FwTake *take, FwTakeRow *row, size_t frames, size_t period)
{
    FW_SCRATCH(scratch);
    const size_t rise =
        fw_min_size(fw_seconds_to_frames(0.002, take->rate_hz), take->lead_frames / 2);
    const size_t first = take->lead_frames - 2 * rise;
    const size_t count = take->shape.response_frames - first;
    float *causal = FW_TAKE(&scratch, float, count);
    for (size_t n = 0; n < count; n++) {
        causal[n] = row->response[first + n] * (float)fw_window(n, count, rise, 0);
    }
    const float *expected = fw_convolve(&scratch, row->played, frames, causal, count, frames);

    /* Distortion does come suddenly at the very start, where a woofer is driven below its band. */
    const size_t skipped = fw_min_size(take->lead_frames, frames);
    /* At half the rate, where the sweep ends, a response rings before its arrival too. */
    const size_t judged = frames - skipped - fw_min_size(take->lead_frames / 2, frames - skipped);
    for (size_t i = 0; i < take->shape.periods && !row->click; i++) {
        row->click = fw_find_click(take, row->heard + i * period + first + skipped,
                                   expected + skipped, judged);
    }
}

void fw_sweep_read(const FwTake *take, FwTakeRow *row)
{
    FW_SCRATCH(scratch);
    const FwStimulusSpec *spec = &take->stimulus->spec;
    const size_t repeats = take->shape.periods;
    const size_t period = (row->frames + take->pause_frames) / repeats;
    const size_t frames = period - take->pause_frames;

    const float *mean = fw_mean_period(&scratch, row->heard, period, repeats);
    const FwDeconvolution all = fw_deconvolve(&scratch, take, row, frames, mean, repeats);
    if (spec->seconds > 0) {
        separate_harmonics(take, row, &all);
    }

    find_click(take, row, frames, period);
}

const FwTechnique fw_technique_sweep = {
    .usual_level_dbfs = -20,
    .plan = plan,
    .render = render,
    .read = fw_sweep_read,
};
