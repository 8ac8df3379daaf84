/* The frequencies at which design works, evenly spaced in octaves, and arithmetic along them. */
#pragma once

#include "base/curve.h"
#include "base/setting.h"
#include "engine/profile/profile.h"
#include "measure/spectrum/smoothing.h"

enum {
    FW_GRID_POINTS_PER_OCTAVE = 96
};

/** From below 4 Hz to exactly half the rate. "Values" are arrays with one number per point. */
typedef struct FwGrid {
    double rate_hz;
    size_t count;
    double *hz;
} FwGrid;

/** Points from `first` up to, but not including, `end`. */
typedef struct FwSpan {
    size_t first;
    size_t end;
} FwSpan;

FwGrid fw_grid_new(FwScratch *scratch, double rate_hz);

/** The points nearest to the range's ends, and those between. Never empty. */
FwSpan fw_grid_span(const FwGrid *grid, FwRange range_hz);

/** A view for fw_curve_at(), not to be freed. */
FwCurve fw_grid_curve(const FwGrid *grid, const double *values);

/** Zeros. */
double *fw_grid_values(FwScratch *scratch, const FwGrid *grid);

/** The mean of the bins in each point's own share of the spectrum. */
double *fw_grid_gather(FwScratch *scratch, const FwGrid *grid, const FwSpectrum *spectrum);

/**
 * The reverse: values at the bins of a transform of `size` points. The interpolation is cubic, as
 * corners in a gain would put ripple in its group delay.
 */
double *fw_grid_at_bins(FwScratch *scratch, const FwGrid *grid, const double *values, size_t size);

/** The power of an impulse response. */
double *fw_grid_power(FwScratch *scratch, const FwGrid *grid, const float *impulse, size_t frames);

/** The gain of an output's stages, where the profile may have any rate. */
double *fw_grid_gain_db(FwScratch *scratch, const FwGrid *grid, const FwProfile *profile,
                        size_t output, FwRoles roles);

/** With the window of measure/spectrum/smoothing.h. The values may have either sign. */
double *fw_grid_smooth(FwScratch *scratch, const FwGrid *grid, const double *values,
                       double octaves);

/** Smooths powers, and gives them in dB. */
double *fw_grid_smooth_db(FwScratch *scratch, const FwGrid *grid, const double *power,
                          double octaves);

double fw_span_mean(const double *values, FwSpan span);
double fw_span_median(const double *values, FwSpan span);
double fw_span_deviation(const double *values, FwSpan span);

/** Where the greatest value is. */
size_t fw_span_peak(const double *values, FwSpan span);

static inline size_t fw_span_nearest(FwSpan span, size_t point)
{
    return fw_min_size(fw_max_size(point, span.first), span.end - 1);
}

/** Rises smoothly from 0 at `from_hz` to 1 at `to_hz`, which may be the lower of the two. */
static inline double fw_octave_ramp(double hz, double from_hz, double to_hz)
{
    return fw_raised_cosine(log(hz / from_hz) / log(to_hz / from_hz));
}
