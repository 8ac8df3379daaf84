/* Random noise, read by two-channel FFT with coherence; and a short burst of it for line-up. */
#include "base/fft.h"
#include "base/numbers.h"
#include "base/random.h"
#include "measure/checks/comparison.h"
#include "measure/spectrum/deconvolution.h"

enum {
    OVERLAP = 4, /**< How many segments cover each frame. */
    PASSES = 3,
};

/** Noise has a crest factor of about 13 dB, and a mark of 3. */
static const double mark_gain_db = -10;

static void render(const FwStimulusSpec *spec, double rate_hz, float *samples, size_t frames)
{
    FW_SCRATCH(scratch);
    FwRandom random = {1};
    const size_t size = fw_next_power_of_two(frames);
    double complex *spectrum = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    for (size_t k = 1; k < size / 2; k++) {
        const double hz = (double)k * rate_hz / (double)size;
        if (hz >= spec->band_hz.low && hz <= spec->band_hz.high) {
            const double real = fw_random_gaussian(&random);
            spectrum[k] = (real + I * fw_random_gaussian(&random)) /
                          (spec->colour == FW_NOISE_PINK ? sqrt(hz) : 1);
        }
    }
    const double *noise = fw_fft_inverse_in_place(spectrum, size);
    double peak = 0;
    for (size_t n = 0; n < frames; n++) {
        peak = fmax(peak, fabs(noise[n]));
    }
    const size_t fade_frames = fw_seconds_to_frames(0.01, rate_hz);
    for (size_t n = 0; n < frames; n++) {
        samples[n] = (float)((peak > 0 ? noise[n] / peak : 0) *
                             fw_window(n, frames, fade_frames, fade_frames));
    }
}

static bool plan_noise(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error)
{
    const double least_segments = 3;
    const size_t segment =
        fw_next_power_of_two(fw_seconds_to_frames(2 * spec->decay_seconds, rate_hz));
    const double shortest_seconds = ceil(least_segments * (double)segment / rate_hz);
    spec->repeats = (int)fw_plan_value(spec, spec->repeats, 1, 1);
    spec->seconds = fw_plan_value(spec, spec->seconds, shortest_seconds, shortest_seconds + 3);
    const size_t frames = fw_seconds_to_frames(spec->seconds, rate_hz);
    *shape = (FwRowShape){
        .frames = (double)frames * spec->repeats,
        .response_frames = segment / 2,
        .periods = 1,
        .mark_gain_db = mark_gain_db,
        .predicts_marks = true,
    };
    while (shape->frames < least_segments * 2 * (double)shape->response_frames) {
        shape->response_frames /= 2;
    }
    return fw_plan_piece(spec, rate_hz, shape->frames / rate_hz, error);
}

/** Sums over Hann-windowed segments of the reference x and of another signal y. */
typedef struct Welch {
    FwSpectrum xx;
    FwSpectrum yy;
    double complex *xy;
} Welch;

/** The segment that ends at `end`, of a signal that is silent outside its `frames`. */
static double complex *transform_segment(FwScratch *scratch, const float *samples, size_t frames,
                                         size_t end, const double *window, size_t size)
{
    double *segment = FW_TAKE(scratch, double, size);
    for (size_t n = size - fw_min_size(size, end); n < size && end + n - size < frames; n++) {
        segment[n] = window[n] * samples[end + n - size];
    }
    return fw_fft(scratch, segment, size, size);
}

static Welch welch(FwScratch *scratch, const FwTake *take, const FwTakeRow *row, const float *other)
{
    const size_t size = 2 * take->shape.response_frames;
    const size_t bins = fw_fft_bins(size);
    const Welch sums = {
        {take->rate_hz, size, FW_TAKE(scratch, double, bins)},
        {take->rate_hz, size, FW_TAKE(scratch, double, bins)},
        FW_TAKE(scratch, double complex, bins),
    };
    /* Scaled so that the squares of the overlapping windows sum to one. */
    double *window = FW_TAKE(scratch, double, size);
    for (size_t n = 0; n < size; n++) {
        window[n] = fw_window(n, size, size / 2, size / 2) / sqrt(OVERLAP * 3.0 / 8);
    }
    for (size_t end = size / OVERLAP; end < row->frames + size; end += size / OVERLAP) {
        FW_SCRATCH(own);
        const double complex *x =
            transform_segment(&own, row->played, row->frames, end, window, size);
        const double complex *y =
            transform_segment(&own, other, row->frames + take->pause_frames, end, window, size);
        for (size_t k = 0; k < bins; k++) {
            sums.xx.power[k] += fw_power(x[k]);
            sums.yy.power[k] += fw_power(y[k]);
            sums.xy[k] += conj(x[k]) * y[k];
        }
    }
    return sums;
}

/** The share of what was heard that the response explains. */
static FwCurve coherence(const FwTake *take, const FwSpectrum *heard, const FwSpectrum *residue)
{
    const double points_per_octave = 12;
    const FwRange band_hz = take->stimulus->spec.band_hz;
    FwCurve curve = fw_curve_new_octaves(band_hz.low, band_hz.high, points_per_octave);
    for (size_t i = 0; i < curve.count; i++) {
        const double whole = fw_smooth_at(heard, curve.hz[i], 1 / points_per_octave);
        const double rest = fw_smooth_at(residue, curve.hz[i], 1 / points_per_octave);
        curve.value[i] = rest < whole ? 1 - rest / whole : 0;
    }
    return curve;
}

/** Adds Gxy / Gxx to the taps, and gives what the response then leaves of the recording. */
static float *refine(FwScratch *scratch, const FwTake *take, FwTakeRow *row, const Welch *sums,
                     double *taps)
{
    FW_SCRATCH(own);
    const double *least = fw_regularisation(&own, &sums->xx, take->stimulus->spec.band_hz);
    for (size_t k = 0; k < fw_fft_bins(sums->xx.size); k++) {
        sums->xy[k] /= sums->xx.power[k] + least[k];
    }
    const double *change = fw_fft_inverse(&own, sums->xy, sums->xx.size);
    for (size_t n = 0; n < take->shape.response_frames; n++) {
        taps[n] += change[n];
    }
    fw_keep_response(take, row, taps);

    const size_t frames = row->frames + take->pause_frames;
    float *residue = fw_convolve(scratch, row->played, row->frames, row->response,
                                 take->shape.response_frames, frames);
    for (size_t n = 0; n < frames; n++) {
        residue[n] = row->heard[n] - residue[n];
    }
    return residue;
}

/*
 * A window hides part of each echo from its cause, so one pass reads late taps too low and the
 * coherence too. Further passes over the residue take that bias out.
 */
static void read_noise(const FwTake *take, FwTakeRow *row)
{
    FW_SCRATCH(scratch);
    double *taps = FW_TAKE(&scratch, double, take->shape.response_frames);
    Welch sums = welch(&scratch, take, row, row->heard);
    const FwSpectrum heard = sums.yy;
    FW_SCRATCH(newest);
    float *residue = NULL;
    for (int pass = 0; pass < PASSES; pass++) {
        fw_scratch_release(&newest);
        residue = refine(&newest, take, row, &sums, taps);
        sums = welch(&scratch, take, row, residue);
    }
    row->level->coherence = coherence(take, &heard, &sums.yy);

    const double *least = fw_regularisation(&scratch, &sums.xx, take->stimulus->spec.band_hz);
    for (size_t k = 0; k < fw_fft_bins(sums.xx.size); k++) {
        sums.xx.power[k] /= fw_square(sums.xx.power[k] + least[k]);
    }
    fw_rate_response(take, row, &sums.yy, &sums.xx, 1 / (double)row->frames);

    float *expected = residue;
    for (size_t n = 0; n < row->frames; n++) {
        expected[n] = row->heard[n] - residue[n];
    }
    row->click = fw_find_click(take, row->heard, expected, row->frames);
}

const FwTechnique fw_technique_noise = {
    .usual_level_dbfs = -10,
    .plan = plan_noise,
    .render = render,
    .read = read_noise,
};

static bool plan_line_up(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error)
{
    spec->seconds = fw_plan_value(spec, spec->seconds, 1, 2);
    *shape = (FwRowShape){
        .frames = (double)fw_seconds_to_frames(spec->seconds, rate_hz),
        .response_frames = fw_plan_response_frames(spec, rate_hz),
        .periods = 1,
        .mark_gain_db = mark_gain_db,
        .predicts_marks = true,
    };
    return fw_plan_piece(spec, rate_hz, spec->seconds, error);
}

static void read_line_up(const FwTake *take, FwTakeRow *row)
{
    FW_SCRATCH(scratch);
    fw_deconvolve(&scratch, take, row, row->frames, row->heard, 1);
}

const FwTechnique fw_technique_line_up = {
    .usual_level_dbfs = -20,
    .plan = plan_line_up,
    .render = render,
    .read = read_line_up,
};
