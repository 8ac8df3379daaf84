/*
 * The response is taken apart into overlapping Hann windows, and each window's spectrum into
 * overlapping triangular bands. Both sum to one, so what is not dropped comes back exactly.
 */
#include "design/analysis/noise_cut.h"

#include "base/audio.h"
#include "base/fft.h"
#include "base/numbers.h"
#include "measure/acoustics/noise_floor.h"

#include <stdint.h>

/** Up to a power of two. Long enough to tell infrasound from bass, and short beside a decay. */
static const double least_window_seconds = 0.064;
static const double band_octaves = 1.0 / 3;

/** The squares of Hann windows that are a quarter of their length apart sum to this. */
static const double overlap_gain = 1.5;

enum {
    HOPS_PER_WINDOW = 4,
    EARLY_STEPS = HOPS_PER_WINDOW / 2 - 1, /**< Windows whose middle lies before the response. */
    LEAST_BAND_BINS = 2,
    MOST_BANDS = 64,
};

typedef struct Analysis {
    float *impulse;
    size_t frames;
    double rate_hz;
    size_t size;
    size_t hop;
    double *window;
    size_t band_count;
    size_t centre[MOST_BANDS]; /**< In bins, from the first to the last. */
    FwNoiseFloor floor[MOST_BANDS];
} Analysis;

static void lay_out(FwScratch *scratch, Analysis *analysis)
{
    analysis->hop = fw_next_power_of_two(
        fw_seconds_to_frames(least_window_seconds / HOPS_PER_WINDOW, analysis->rate_hz));
    const size_t size = HOPS_PER_WINDOW * analysis->hop;
    analysis->size = size;
    analysis->window = FW_TAKE(scratch, double, size);
    for (size_t n = 0; n < size; n++) {
        analysis->window[n] = 0.5 - 0.5 * cos(FW_TWO_PI * (double)n / (double)size);
    }
    for (size_t bin = 0; bin < size / 2;
         bin = fw_max_size(bin + LEAST_BAND_BINS, (size_t)((double)bin * exp2(band_octaves)))) {
        analysis->centre[analysis->band_count++] = bin;
    }
    analysis->centre[analysis->band_count++] = size / 2;
}

/** The frame at which a step's window starts. Before frame 0 it wraps round, and so is too high. */
static size_t window_start(const Analysis *analysis, size_t step)
{
    return (step + 1) * analysis->hop - analysis->size;
}

static double complex *spectrum_at(FwScratch *scratch, const Analysis *analysis, size_t step)
{
    double *windowed = FW_TAKE(scratch, double, analysis->size);
    for (size_t n = 0, frame = window_start(analysis, step); n < analysis->size; n++, frame++) {
        windowed[n] = frame < analysis->frames ? analysis->window[n] * analysis->impulse[frame] : 0;
    }
    return fw_fft(scratch, windowed, analysis->size, analysis->size);
}

/** How far a bin lies from the centre of `band` towards that of the next, from 0 to 1. */
static double part_of_next(const Analysis *analysis, size_t band, size_t bin)
{
    const size_t *centre = analysis->centre + band;
    return (double)(bin - centre[0]) / (double)(centre[1] - centre[0]);
}

/** Band after band, `steps` each, and scaled so that white noise reads its variance. */
static double *band_energies(FwScratch *scratch, const Analysis *analysis, size_t steps)
{
    const size_t last = analysis->band_count - 1;
    double *energy = FW_TAKE(scratch, double, (last + 1) * steps);
    for (size_t step = 0; step < steps; step++) {
        FW_SCRATCH(each);
        const double complex *bins = spectrum_at(&each, analysis, step);
        for (size_t band = 0; band < last; band++) {
            for (size_t k = analysis->centre[band]; k < analysis->centre[band + 1]; k++) {
                const double part = part_of_next(analysis, band, k);
                energy[band * steps + step] += (1 - part) * fw_power(bins[k]);
                energy[(band + 1) * steps + step] += part * fw_power(bins[k]);
            }
        }
    }
    for (size_t band = 0; band <= last; band++) {
        const size_t span =
            analysis->centre[fw_min_size(band + 1, last)] - analysis->centre[band ? band - 1 : 0];
        const double scale = (double)span / 2 * overlap_gain * (double)analysis->hop;
        for (size_t step = 0; step < steps; step++) {
            energy[band * steps + step] /= scale;
        }
    }
    return energy;
}

/** From the windows that end within `frames`. */
static void find_floors(Analysis *analysis, size_t peak, size_t frames)
{
    FW_SCRATCH(scratch);
    const size_t steps = frames / analysis->hop;
    double *energy = band_energies(&scratch, analysis, steps);
    const size_t arrival = EARLY_STEPS + (peak + analysis->hop / 2) / analysis->hop;
    for (size_t band = 0; band < analysis->band_count; band++) {
        FwNoiseFloor *floor = &analysis->floor[band];
        *floor = fw_find_noise_floor(&(FwEnergyCurve){energy + band * steps, steps, arrival,
                                                      (double)analysis->hop / analysis->rate_hz});
        /* The direct sound lies in the neighbouring windows too. */
        floor->first = floor->reached ? fw_min_size(floor->first, arrival - 1) : 0;
        floor->end = floor->reached ? fw_max_size(floor->end, arrival + 2) : SIZE_MAX;
    }
}

static double is_kept(const Analysis *analysis, size_t band, size_t step)
{
    return step >= analysis->floor[band].first && step < analysis->floor[band].end;
}

static void add_kept_bands(const Analysis *analysis, size_t step, double *sum)
{
    FW_SCRATCH(scratch);
    double complex *bins = spectrum_at(&scratch, analysis, step);
    const size_t last = analysis->band_count - 1;
    for (size_t band = 0; band < last; band++) {
        const double here = is_kept(analysis, band, step);
        const double next = is_kept(analysis, band + 1, step);
        for (size_t k = analysis->centre[band]; k < analysis->centre[band + 1]; k++) {
            bins[k] *= here + (next - here) * part_of_next(analysis, band, k);
        }
    }
    bins[analysis->centre[last]] *= is_kept(analysis, last, step);

    const double *sound = fw_fft_inverse(&scratch, bins, analysis->size);
    for (size_t n = 0, frame = window_start(analysis, step); n < analysis->size; n++, frame++) {
        if (frame < analysis->frames) {
            sum[frame] += analysis->window[n] * sound[n] / overlap_gain;
        }
    }
}

/** Gives how many frames are left. */
static size_t drop_noise(const Analysis *analysis)
{
    FW_SCRATCH(scratch);
    size_t steps = 0;
    for (size_t band = 0; band < analysis->band_count; band++) {
        steps = fw_max_size(steps, analysis->floor[band].end);
    }
    steps = fw_min_size(steps, analysis->frames / analysis->hop + HOPS_PER_WINDOW);

    double *sum = FW_TAKE(&scratch, double, analysis->frames);
    for (size_t step = 0; step < steps; step++) {
        add_kept_bands(analysis, step, sum);
    }
    for (size_t n = 0; n < analysis->frames; n++) {
        analysis->impulse[n] = (float)sum[n];
    }
    return fw_min_size(steps * analysis->hop, analysis->frames);
}

static void describe_noise(FwScratch *scratch, const Analysis *analysis, FwNoiseCut *cut)
{
    const size_t count = analysis->band_count;
    double *hz = FW_TAKE(scratch, double, count);
    cut->noise = (FwCurve){count, hz, FW_TAKE(scratch, double, count)};
    cut->kept = (FwCurve){count, hz, FW_TAKE(scratch, double, count)};
    for (size_t band = 0; band < count; band++) {
        const FwNoiseFloor *floor = &analysis->floor[band];
        hz[band] =
            fmax((double)analysis->centre[band], 1) * analysis->rate_hz / (double)analysis->size;
        cut->noise.value[band] = FW_SILENCE_DB;
        if (floor->reached) {
            const double steps = (double)floor->end - fmax((double)floor->first, EARLY_STEPS + 0.5);
            const double frames = steps * (double)analysis->hop;
            cut->noise.value[band] = fw_power_to_db(floor->energy * frames);
            cut->kept.value[band] = fw_power_to_db(frames / (double)analysis->frames);
        }
    }
}

FwNoiseCut fw_noise_cut(FwScratch *scratch, float *impulse, size_t frames, double rate_hz)
{
    FW_SCRATCH(own);
    FwNoiseCut cut = {.frames = fw_frames_before_silence(impulse, frames)};
    const size_t peak = fw_peak_frame(impulse, cut.frames);
    const size_t unpadded = fw_frames_before_padding(impulse, cut.frames, rate_hz);
    if (unpadded < peak + fw_seconds_to_frames(FW_SHORTEST_DECAY_SECONDS, rate_hz)) {
        return cut;
    }
    Analysis analysis = {.impulse = impulse, .frames = cut.frames, .rate_hz = rate_hz};
    lay_out(&own, &analysis);
    find_floors(&analysis, peak, unpadded);
    cut.frames = drop_noise(&analysis);
    describe_noise(scratch, &analysis, &cut);
    return cut;
}
