/* The stepped sine: level and harmonics at one frequency after another. */
#include "base/fft.h"
#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/checks/comparison.h"
#include "measure/checks/snr.h"
#include "measure/spectrum/deconvolution.h"
#include "measure/spectrum/distortion.h"

/** A step's first part is left to the room, and its last few hundredths to the fade. */
static const double settling_share = 0.4;
static const double fade_share = 0.04;

/** Enough for the window to tell a harmonic 80 dB down from its fundamental. */
static const double least_cycles = 22;

/** The strongest of some lobes of steady noise stays under this many times their mean. */
static const double passing_ratio = 20;

static FwCurve frequencies(const FwStimulusSpec *spec)
{
    return fw_curve_new_octaves(spec->band_hz.low, spec->band_hz.high, spec->steps_per_octave);
}

static size_t step_frames(const FwStimulusSpec *spec, double hz, double rate_hz)
{
    return fw_seconds_to_frames(fmax(spec->seconds, least_cycles / hz) * spec->repeats, rate_hz);
}

static bool plan(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error)
{
    if (spec->band_hz.high == 0) {
        spec->band_hz = (FwRange){20, 20500};
    }
    spec->band_hz.high = fmin(spec->band_hz.high, 0.47 * rate_hz);
    spec->seconds = fw_plan_value(spec, spec->seconds, 0.2, 0.3);
    spec->repeats = (int)fw_plan_value(spec, spec->repeats, 1, 1);
    spec->steps_per_octave = (int)fw_plan_value(spec, spec->steps_per_octave, 3, 6);
    if (!fw_plan_band(spec, rate_hz, error)) {
        return false;
    }
    *shape = (FwRowShape){.response_frames = fw_plan_response_frames(spec, rate_hz), .periods = 1};
    FwCurve steps = frequencies(spec);
    for (size_t i = 0; i < steps.count; i++) {
        shape->frames += (double)step_frames(spec, steps.hz[i], rate_hz);
    }
    fw_curve_free(&steps);
    return true;
}

static void render(const FwStimulusSpec *spec, double rate_hz, float *samples, size_t frames)
{
    (void)frames;
    FwCurve steps = frequencies(spec);
    for (size_t i = 0; i < steps.count; i++) {
        const size_t count = step_frames(spec, steps.hz[i], rate_hz);
        const size_t fade_frames = (size_t)(fade_share * (double)count);
        for (size_t n = 0; n < count; n++) {
            samples[n] = (float)sin(FW_TWO_PI * steps.hz[i] * (double)n / rate_hz);
        }
        fw_fade(samples, count, fade_frames, fade_frames);
        samples += count;
    }
    fw_curve_free(&steps);
}

/** The steady part of one step. */
typedef struct Step {
    double hz;
    const float *heard;
    size_t frames;
    FwSpectrum spectrum; /**< Scaled so that a tone's bins sum to its amplitude squared. */
} Step;

typedef struct Tone {
    double power; /**< The amplitude squared. */
    double hz;
} Tone;

/** The window is a Hann window squared, whose main lobe reaches this many bins either way. */
static const double lobe_bins = 3;

static void transform_step(FwScratch *scratch, Step *step, double rate_hz)
{
    const double window_mean_square = 35.0 / 128;
    const size_t frames = step->frames;
    const size_t size = fw_next_power_of_two(frames);
    const double scale = 2 / sqrt(window_mean_square * (double)frames * (double)size);
    float *windowed = FW_TAKE(scratch, float, frames);
    for (size_t n = 0; n < frames; n++) {
        const double hann = fw_window(n, frames, frames / 2, frames / 2);
        windowed[n] = (float)(step->heard[n] * scale * fw_square(hann));
    }
    step->spectrum = fw_spectrum_of(scratch, windowed, frames, size, rate_hz);
}

/** Sums the whole lobe, so that a tone that is a little off its frequency reads right. */
static Tone find_tone(const Step *step, double harmonic)
{
    const FwSpectrum *spectrum = &step->spectrum;
    const double bin_hz = spectrum->rate_hz / (double)spectrum->size;
    const double centre = harmonic * step->hz / bin_hz;
    const double reach = lobe_bins * (double)spectrum->size / (double)step->frames;
    const size_t last = fw_min_size((size_t)(centre + reach), spectrum->size / 2);
    double power = 0;
    double moment = 0;
    for (size_t k = (size_t)ceil(centre - reach); k <= last; k++) {
        power += spectrum->power[k];
        moment += spectrum->power[k] * (double)k * bin_hz;
    }
    return (Tone){power, power > 0 ? moment / power : 0};
}

/*
 * The strongest sound just above the tone that is no harmonic of it: one like that may lie on the
 * tone too. Below it, the last step still rings.
 */
static double strongest_neighbour(const Step *step)
{
    const double reach_hz = 300;
    const double lobe_hz = lobe_bins * step->spectrum.rate_hz / (double)step->frames;
    double strongest = 0;
    for (int lobes = 3; lobes * lobe_hz < reach_hz; lobes++) {
        const double harmonic = 1 + lobes * lobe_hz / step->hz;
        if (fabs(harmonic - round(harmonic)) * step->hz > 2 * lobe_hz) {
            strongest = fmax(strongest, find_tone(step, harmonic).power);
        }
    }
    return strongest;
}

/** A steady tone is the same a few cycles later, harmonics and all, unless something broke it. */
static const float *find_click(const FwTake *take, const Step *step, const float *start)
{
    const double shortest_shift_seconds = 0.005;
    const double cycles = ceil(shortest_shift_seconds * step->hz);
    const size_t shift = fw_seconds_to_frames(cycles / step->hz, take->rate_hz);
    const size_t frames = (size_t)(step->heard - start) + step->frames;
    return fw_find_click(take, start + shift, start, frames - shift);
}

typedef struct Readings {
    FwCurve gain;
    double *detuning; /**< Of the steps that are high and clear enough to tell. */
    size_t detuning_count;
} Readings;

static void read_step(const FwTake *take, FwTakeRow *row, Step *step, size_t index,
                      Readings *readings)
{
    FW_SCRATCH(scratch);
    transform_step(&scratch, step, take->rate_hz);
    const Tone tone = find_tone(step, 1);
    const double level_db = fw_power_to_db(tone.power);
    readings->gain.value[index] = level_db - fw_gain_to_db(row->amplitude);
    for (int k = 2; k <= FW_HIGHEST_HARMONIC && index < row->level->harmonic[k].count; k++) {
        row->level->harmonic[k].value[index] = fw_power_to_db(find_tone(step, k).power) - level_db;
    }

    const double lobe_noise =
        fw_smooth_at(&take->noise, step->hz, 0.5) * 4 * 2 * lobe_bins / (double)step->frames;
    const double snr_db = fw_snr_db(tone.power, lobe_noise);
    const double neighbour = strongest_neighbour(step);
    row->steady_snr.value[index] = snr_db;
    row->level->snr.value[index] =
        neighbour > passing_ratio * lobe_noise ? fw_snr_db(tone.power, neighbour) : snr_db;
    if (step->hz > 1500 && snr_db > 20) {
        readings->detuning[readings->detuning_count++] = tone.hz / step->hz - 1;
    }
}

static void read_row(const FwTake *take, FwTakeRow *row)
{
    const double most_detuning = 100e-6;
    const size_t enough_steps = 6;
    FW_SCRATCH(scratch);
    const FwStimulusSpec *spec = &take->stimulus->spec;
    Readings readings = {.gain = frequencies(spec)};
    const FwCurve *gain = &readings.gain;
    readings.detuning = FW_TAKE(&scratch, double, gain->count);
    row->level->snr = fw_curve_copy(gain);
    row->steady_snr = fw_curve_copy(gain);
    for (int k = 2; k <= FW_HIGHEST_HARMONIC; k++) {
        row->level->harmonic[k] = fw_harmonic_curve_new(gain, k, 0.48 * take->rate_hz);
    }

    const float *heard = row->heard + take->lead_frames;
    for (size_t i = 0; i < gain->count; i++) {
        const size_t frames = step_frames(spec, gain->hz[i], take->rate_hz);
        /* In the bass the arrival may have been put late, and the fade must stay out. */
        const size_t guard = fw_min_size(take->lead_frames / 2, frames / 10);
        Step step = {
            .hz = gain->hz[i],
            .heard = heard + (size_t)(settling_share * (double)frames) - guard,
            .frames = (size_t)((1 - settling_share - fade_share) * (double)frames),
        };
        read_step(take, row, &step, i, &readings);
        row->click = row->click ? row->click : find_click(take, &step, heard);
        heard += frames;
    }
    /* Lost frames are taken for drift, and taking that out detunes every step. */
    if (readings.detuning_count >= enough_steps &&
        fabs(fw_median(readings.detuning, readings.detuning_count)) > most_detuning) {
        row->mismatch = FW_MISMATCH_SLIP;
    }

    fw_sum_harmonics(row->level);
    fw_response_from_levels(gain, take->rate_hz, row->response + take->lead_frames,
                            take->shape.response_frames - take->lead_frames);
    fw_curve_free(&readings.gain);
}

const FwTechnique fw_technique_steps = {
    .usual_level_dbfs = -20,
    .magnitude_only = true,
    .plan = plan,
    .render = render,
    .read = read_row,
};
