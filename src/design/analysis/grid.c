#include "design/analysis/grid.h"

#include "base/fft.h"
#include "engine/profile/response.h"

#include <stdlib.h>
#include <string.h>

static const double lowest_hz = 4;
static const double step_octaves = 1.0 / FW_GRID_POINTS_PER_OCTAVE;

FwGrid fw_grid_new(FwScratch *scratch, double rate_hz)
{
    const size_t steps = (size_t)ceil(log2(rate_hz / 2 / lowest_hz) / step_octaves);
    const FwGrid grid = {rate_hz, steps + 1, FW_TAKE(scratch, double, steps + 1)};
    for (size_t i = 0; i < grid.count; i++) {
        grid.hz[i] = rate_hz / 2 / exp2((double)(steps - i) * step_octaves);
    }
    return grid;
}

static size_t nearest_point(const FwGrid *grid, double hz)
{
    const double point = round(log2(hz / grid->hz[0]) / step_octaves);
    return (size_t)fw_clamp(point, 0, (double)grid->count - 1);
}

FwSpan fw_grid_span(const FwGrid *grid, FwRange range_hz)
{
    const size_t first = nearest_point(grid, range_hz.low);
    return (FwSpan){first, fw_max_size(first, nearest_point(grid, range_hz.high)) + 1};
}

FwCurve fw_grid_curve(const FwGrid *grid, const double *values)
{
    return (FwCurve){grid->count, grid->hz, (double *)values};
}

double *fw_grid_values(FwScratch *scratch, const FwGrid *grid)
{
    return FW_TAKE(scratch, double, grid->count);
}

double *fw_grid_gather(FwScratch *scratch, const FwGrid *grid, const FwSpectrum *spectrum)
{
    double *power = fw_grid_values(scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        power[i] = fw_smooth_at(spectrum, grid->hz[i], step_octaves);
    }
    return power;
}

/** Catmull and Rom's cubic through four values, `part` of the way from the second to the third. */
static double interpolate(double a, double b, double c, double d, double part)
{
    return b +
           part / 2 * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)));
}

double *fw_grid_at_bins(FwScratch *scratch, const FwGrid *grid, const double *values, size_t size)
{
    const size_t last = grid->count - 1;
    double *bins = FW_TAKE(scratch, double, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        const double hz = grid->rate_hz * (double)k / (double)size;
        const double place = hz > grid->hz[0] ? log2(hz / grid->hz[0]) / step_octaves : 0;
        const size_t i = fw_min_size((size_t)place, last - 1);
        const double beyond = i + 2 <= last ? values[i + 2] : 2 * values[last] - values[i];
        bins[k] =
            interpolate(values[i ? i - 1 : 0], values[i], values[i + 1], beyond, place - (double)i);
    }
    return bins;
}

/** A power spectrum has twice the detail of its signal, and the bass needs bins under 1 Hz. */
static size_t size_for(size_t frames, double rate_hz)
{
    return fw_next_power_of_two(fw_max_size(2 * frames, (size_t)rate_hz));
}

double *fw_grid_power(FwScratch *scratch, const FwGrid *grid, const float *impulse, size_t frames)
{
    FW_SCRATCH(own);
    const size_t size = size_for(frames, grid->rate_hz);
    const FwSpectrum spectrum = fw_spectrum_of(&own, impulse, frames, size, grid->rate_hz);
    return fw_grid_gather(scratch, grid, &spectrum);
}

double *fw_grid_gain_db(FwScratch *scratch, const FwGrid *grid, const FwProfile *profile,
                        size_t output, FwRoles roles)
{
    if (profile->outputs[output].stage_count == 0) {
        return fw_grid_values(scratch, grid);
    }
    FW_SCRATCH(own);
    const size_t size = size_for(0, profile->rate_hz);
    const double complex *bins = fw_profile_spectrum(&own, profile, output, roles, size);
    const FwSpectrum spectrum = {profile->rate_hz, size, FW_TAKE(&own, double, fw_fft_bins(size))};
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        spectrum.power[k] = fw_power(bins[k]);
    }
    double *gain_db = fw_grid_gather(scratch, grid, &spectrum);
    for (size_t i = 0; i < grid->count; i++) {
        gain_db[i] = fw_power_to_db(gain_db[i]);
    }
    return gain_db;
}

double *fw_grid_smooth(FwScratch *scratch, const FwGrid *grid, const double *values, double octaves)
{
    return fw_smooth_log_spaced(scratch, values, grid->count, step_octaves, octaves);
}

double *fw_grid_smooth_db(FwScratch *scratch, const FwGrid *grid, const double *power,
                          double octaves)
{
    double *level_db = fw_grid_smooth(scratch, grid, power, octaves);
    for (size_t i = 0; i < grid->count; i++) {
        level_db[i] = fw_power_to_db(level_db[i]);
    }
    return level_db;
}

double fw_span_mean(const double *values, FwSpan span)
{
    double sum = 0;
    for (size_t i = span.first; i < span.end; i++) {
        sum += values[i];
    }
    return sum / (double)(span.end - span.first);
}

static int compare_numbers(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

double fw_span_median(const double *values, FwSpan span)
{
    FW_SCRATCH(scratch);
    const size_t count = span.end - span.first;
    double *sorted = FW_TAKE(&scratch, double, count);
    memcpy(sorted, values + span.first, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, compare_numbers);
    return sorted[count / 2];
}

double fw_span_deviation(const double *values, FwSpan span)
{
    const double mean = fw_span_mean(values, span);
    double sum = 0;
    for (size_t i = span.first; i < span.end; i++) {
        sum += fw_square(values[i] - mean);
    }
    return sqrt(sum / (double)(span.end - span.first));
}

size_t fw_span_peak(const double *values, FwSpan span)
{
    size_t peak = span.first;
    for (size_t i = span.first; i < span.end; i++) {
        peak = values[i] > values[peak] ? i : peak;
    }
    return peak;
}
