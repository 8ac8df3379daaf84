#include "engine/convolver/low_rate_fit.h"

#include <stdlib.h>

enum {
    SPAN = FW_RESAMPLING_SPAN,
    /** Low-rate taps that are this far apart, or more, do not overlap at the output. */
    BAND = FW_LOW_RATE_SPAN,
    /** In frames of the low rate. A shorter one would spread the bass to where it aliases. */
    TAPER_FRAMES = 32,
    /** The treble is sampled at this stride. */
    PROBE_TAPS = 4,
};

/** What would alias onto the lowest 0.23 of the low rate is about 140 dB down. */
static const double window_shape = 19;
static const double taper_shape = 14;

/** The remainder makes up for a misfit, but nothing does for aliasing. */
static const double aliasing_weight = 1e4;

/** The exponential of a semicircle, which is as good as Kaiser's window. */
static double bell(double shape, size_t index, size_t count)
{
    const double x = (2 * (double)index + 1) / (double)count - 1;
    return exp(shape * (sqrt(1 - x * x) - 1));
}

void fw_low_rate_window(size_t factor, float *window)
{
    for (size_t n = 0; n < SPAN * factor; n++) {
        window[n] = (float)(bell(window_shape, n, SPAN * factor) / sqrt((double)factor));
    }
}

/** The energy of the eighth difference, over the PROBE_TAPS taps that lead up to `last`. */
static double treble_energy(FwFir fir, size_t last)
{
    static const double weights[] = {1, -8, 28, -56, 70, -56, 28, -8, 1};
    double sum = 0;
    for (size_t k = 0; k < FW_COUNT(weights) && k <= last; k++) {
        sum += last - k < fir.count ? weights[k] * fir.taps[last - k] : 0;
    }
    return PROBE_TAPS * fw_square(sum / 256);
}

FwTapSpan fw_find_bass_span(FwFir fir)
{
    const double allowed = FW_LOW_RATE_ERROR * fw_taps_energy(fir);
    const size_t stop = fir.count + 2 * (size_t)PROBE_TAPS;
    size_t start = 0;
    while (start < fir.count && fir.taps[start] == 0) {
        start++;
    }
    FwTapSpan best = {0};
    double energy = 0;
    for (size_t first = start, end = start; end < stop;) {
        const double newest = treble_energy(fir, end);
        end += PROBE_TAPS;
        energy += newest;
        if (newest > allowed) {
            first = end;
            energy = 0;
        }
        for (; energy > allowed && first < end; first += PROBE_TAPS) {
            energy -= treble_energy(fir, first);
        }
        if (end - first > best.end - best.first) {
            best = (FwTapSpan){first, end, first > start, end < stop};
        }
    }
    best.first = fw_min_size(best.first, fir.count);
    best.end = fw_min_size(best.end, fir.count);
    return best;
}

typedef struct Fit {
    const FwLowRateModel *model;
    size_t factor;
    size_t count;   /**< Of the low-rate taps. */
    double *wanted; /**< At the full rate: `count` + BAND times `factor` taps. */
    double *taps;
    double (*cholesky)[BAND];
} Fit;

static double dot(const double *a, const double *b, size_t count)
{
    double sums[2] = {0};
    for (size_t n = 0; n < count; n += 2) {
        sums[0] += a[n] * b[n];
        sums[1] += a[n + 1] * b[n + 1];
    }
    return sums[0] + sums[1];
}

/** Over all phases of the input, what is not the mean response is aliasing. */
FwLowRateModel *fw_low_rate_model_new(size_t factor)
{
    FwLowRateModel *model = calloc(1, sizeof *model);
    if (!model) {
        return NULL;
    }
    model->factor = factor;
    float window[SPAN * FW_MOST_DECIMATION];
    fw_low_rate_window(factor, window);
    double correlation[SPAN] = {0};
    for (size_t i = 0; i < SPAN * factor; i++) {
        /* A low-rate frame starts to play one frame after the last that it is made from. */
        for (size_t k = 0; k < SPAN * factor; k++) {
            model->response[1 + i + k] += (double)window[i] * window[k] / (double)factor;
        }
        for (size_t lag = 0; lag * factor <= i; lag++) {
            correlation[lag] += (double)window[i] * window[i - lag * factor];
        }
    }
    for (size_t lag = 0; lag < BAND; lag++) {
        double all = 0;
        for (int k = (int)lag - (SPAN - 1); k < SPAN; k++) {
            all += correlation[abs(k)] * correlation[abs((int)lag - k)] / (double)factor;
        }
        model->overlap[lag] =
            dot(model->response, model->response + lag * factor, (BAND - lag) * factor);
        model->aliasing[lag] = all - model->overlap[lag];
    }
    return model;
}

static void taper(double *from, ptrdiff_t direction, size_t frames, size_t most_frames)
{
    double whole = 0;
    for (size_t n = 0; n < frames; n++) {
        whole += bell(taper_shape, n, frames);
    }
    double risen = 0;
    for (size_t n = 0; n < frames && n < most_frames; n++) {
        risen += bell(taper_shape, n, frames);
        from[direction * (ptrdiff_t)n] *= risen / whole;
    }
}

static void take_bass(const Fit *fit, FwFir fir, FwTapSpan bass)
{
    for (size_t n = bass.first; n < bass.end; n++) {
        fit->wanted[n] = fir.taps[n];
    }
    if (bass.cut_before) {
        taper(fit->wanted + bass.first, 1, TAPER_FRAMES * fit->factor, bass.end - bass.first);
    }
    if (bass.cut_after) {
        taper(fit->wanted + bass.end - 1, -1, TAPER_FRAMES * fit->factor, bass.end - bass.first);
    }
}

/** The normal equations are banded. Row m of the factor holds L[m][m - lag] at `lag`. */
static void solve(const Fit *fit)
{
    for (size_t m = 0; m < fit->count; m++) {
        double *row = fit->cholesky[m];
        const size_t reach = fw_min_size(m, BAND - 1);
        double wanted =
            dot(fit->wanted + m * fit->factor, fit->model->response, BAND * fit->factor);
        for (size_t lag = reach + 1; lag-- > 0;) {
            const double *earlier = fit->cholesky[m - lag];
            double sum = fit->model->overlap[lag] + aliasing_weight * fit->model->aliasing[lag];
            for (size_t k = lag + 1; k <= reach; k++) {
                sum -= row[k] * earlier[k - lag];
            }
            row[lag] = lag ? sum / earlier[0] : sqrt(sum);
            wanted -= lag ? row[lag] * fit->taps[m - lag] : 0;
        }
        fit->taps[m] = wanted / row[0];
    }
    for (size_t m = fit->count; m-- > 0;) {
        for (size_t lag = 1; lag < BAND && m + lag < fit->count; lag++) {
            fit->taps[m] -= fit->cholesky[m + lag][lag] * fit->taps[m + lag];
        }
        fit->taps[m] /= fit->cholesky[m][0];
    }
}

static double aliasing_energy(const Fit *fit, const float *taps)
{
    double energy = 0;
    for (size_t m = 0; m < fit->count; m++) {
        double sum = fit->model->aliasing[0] * taps[m];
        for (size_t lag = 1; lag < BAND && lag <= m; lag++) {
            sum += 2 * fit->model->aliasing[lag] * taps[m - lag];
        }
        energy += sum * taps[m];
    }
    return fabs(energy);
}

/** Spoils `wanted`. */
static void find_remainder(const Fit *fit, FwFir fir, const float *low, FwPrunedFir *remainder)
{
    for (size_t n = 0; n < remainder->fir.count; n++) {
        fit->wanted[n] = n < fir.count ? fir.taps[n] : 0;
    }
    for (size_t m = 0; m < fit->count; m++) {
        for (size_t n = 0; n < BAND * fit->factor; n++) {
            fit->wanted[m * fit->factor + n] -= low[m] * fit->model->response[n];
        }
    }
    for (size_t n = 0; n < remainder->fir.count; n++) {
        remainder->storage[n] = (float)fit->wanted[n];
    }
}

static bool make_room(FwPrunedFir *filter, size_t count)
{
    filter->storage = calloc(count, sizeof(float));
    filter->fir = (FwFir){filter->storage, count};
    return filter->storage != NULL;
}

static bool part(Fit *fit, FwFir fir, FwTapSpan bass, FwLowRateFit *result)
{
    take_bass(fit, fir, bass);
    solve(fit);
    for (size_t m = 0; m < fit->count; m++) {
        result->low.storage[m] = (float)fit->taps[m];
    }
    /* The two errors are uncorrelated, so their energies add. */
    const double allowed =
        FW_LOW_RATE_ERROR * fw_taps_energy(fir) - aliasing_energy(fit, result->low.storage);
    if (!(allowed > 0)) {
        result->low.fir.count = 0;
        return true;
    }
    find_remainder(fit, fir, result->low.storage, &result->remainder);
    return fw_prune_quiet_taps(&result->remainder, allowed);
}

bool fw_low_rate_fit(FwFir fir, FwTapSpan bass, const FwLowRateModel *model, FwLowRateFit *fit)
{
    *fit = (FwLowRateFit){0};
    if (bass.end == bass.first) {
        return true;
    }
    const size_t factor = model->factor;
    const size_t count = bass.end / factor + 1;
    const size_t frames = fw_max_size((count + BAND) * factor, fir.count);
    Fit work = {
        .model = model,
        .factor = factor,
        .count = count,
        .wanted = calloc(frames, sizeof(double)),
        .taps = calloc(count, sizeof(double)),
        .cholesky = calloc(count, sizeof(double[BAND])),
    };
    const bool whole = work.wanted && work.taps && work.cholesky && make_room(&fit->low, count) &&
                       make_room(&fit->remainder, frames) && part(&work, fir, bass, fit);
    free(work.wanted);
    free(work.taps);
    free(work.cholesky);
    return whole;
}

void fw_low_rate_fit_release(FwLowRateFit *fit)
{
    free(fit->low.storage);
    free(fit->remainder.storage);
    *fit = (FwLowRateFit){0};
}
