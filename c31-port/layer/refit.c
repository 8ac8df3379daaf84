#include "refit.h"

#include "base/audio.h"
#include "base/fft.h"
#include "base/linear_algebra.h"
#include "design/linear/goal.h"
#include "deviation.h"

#include <string.h>

static const double lowest_pole_hz = 14;
static const double highest_pole_share_of_rate = 0.48;

/* In distances to a pole's neighbours. */
static const double pole_width = 2;

/* Gain further below the peak than this is not followed. */
static const double depth_db = FW_C31_DEVIATION_DEPTH_DB + 15;

/* The price of a section's own gain. Sections that cancel would magnify the board's rounding. */
static const double ridge = 1e-3;

enum {
    FADED_PART = 8
};

static size_t strongest_stretch(FwFir response, size_t taps)
{
    size_t best = 0;
    double gained = 0; /* Over the best so far. */
    for (size_t start = 1; start + taps <= response.count; start++) {
        gained += fw_square(response.taps[start + taps - 1]) - fw_square(response.taps[start - 1]);
        if (gained > 0) {
            best = start;
            gained = 0;
        }
    }
    return best;
}

FwStage fw_c31_cut(FwScratch *scratch, FwFir response, size_t taps, size_t *skipped_frames)
{
    taps = fw_min_size(taps, response.count);
    const size_t start = strongest_stretch(response, taps);
    float *cut = FW_TAKE(scratch, float, taps + 1);
    memcpy(cut, response.taps + start, taps * sizeof *cut);

    /* A fade stays clear of the peak, and needs something to have been cut off. */
    const size_t peak = fw_peak_frame(cut, taps);
    bool leads = false;
    for (size_t i = 0; i < start; i++) {
        leads |= response.taps[i] != 0;
    }
    const size_t trails = response.count - start - taps;
    fw_fade(cut, taps, leads ? peak / FADED_PART : 0,
            fw_min_size(trails, (taps - peak) / FADED_PART));
    *skipped_frames = start;
    return fw_stage_fir(cut, fw_max_size(taps, 2));
}

FwC31Excess fw_c31_excess(FwFir response, double rate_hz)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(fw_max_size(2 * response.count, (size_t)rate_hz));
    const size_t bins = fw_fft_bins(size);
    double complex *spectrum = fw_fft_float(&scratch, response.taps, response.count, size);
    double *gain = FW_TAKE(&scratch, double, bins);
    const double energy = fw_mean_square(response.taps, response.count) * (double)response.count;
    if (energy == 0) {
        return (FwC31Excess){.polarity = 1};
    }
    for (size_t k = 0; k < bins; k++) {
        gain[k] = fmax(cabs(spectrum[k]), sqrt(energy) * fw_db_to_gain(-depth_db));
    }
    const double complex *least = fw_minimum_phase(&scratch, gain, size);
    for (size_t k = 0; k < bins; k++) {
        spectrum[k] *= conj(least[k]);
    }
    const double *correlation = fw_fft_inverse(&scratch, spectrum, size);
    size_t best = 0;
    for (size_t lag = 0; lag < response.count; lag++) {
        best = fabs(correlation[lag]) > fabs(correlation[best]) ? lag : best;
    }
    return (FwC31Excess){best, copysign(1, correlation[best])};
}

static double pole_spacing_octaves(double rate_hz, size_t count)
{
    return log2(highest_pole_share_of_rate * rate_hz / lowest_pole_hz) / (double)(count - 1);
}

static FwSection *place_poles(FwScratch *scratch, double rate_hz, size_t count)
{
    const double spacing_octaves = pole_spacing_octaves(rate_hz, count);
    FwSection *sections = FW_TAKE(scratch, FwSection, count);
    for (size_t k = 0; k < count; k++) {
        const double angle =
            FW_TWO_PI * lowest_pole_hz * exp2(spacing_octaves * (double)k) / rate_hz;
        const double radius = exp(-pole_width * angle * M_LN2 * spacing_octaves / 2);
        sections[k] = (FwSection){.a1 = -2 * radius * cos(angle), .a2 = fw_square(radius)};
    }
    return sections;
}

/* The minimum-phase response, with no detail finer than the poles can follow. */
static double complex *goal_of(FwScratch *scratch, const FwGrid *grid, FwFir response,
                               size_t sections)
{
    const double *power = fw_grid_power(scratch, grid, response.taps, response.count);
    double *gain_db =
        fw_grid_smooth_db(scratch, grid, power, pole_spacing_octaves(grid->rate_hz, sections) / 2);
    const double peak_db = gain_db[fw_span_peak(gain_db, (FwSpan){0, grid->count})];
    for (size_t i = 0; i < grid->count; i++) {
        gain_db[i] =
            fw_power_to_db(fw_db_to_power(gain_db[i]) + fw_db_to_power(peak_db - depth_db));
    }
    const double *radians = fw_least_phase(scratch, grid, gain_db);
    double complex *goal = FW_TAKE(scratch, double complex, grid->count);
    for (size_t i = 0; i < grid->count; i++) {
        goal[i] = fw_db_to_gain(gain_db[i]) * cexp(I * radians[i]);
    }
    return goal;
}

/*
 * Fits bank / goal to 1. The weights are real, so a frequency has two rows; each weight has one
 * more for the ridge. A section's two weights are of its position and of its velocity, which differ
 * far more in the bass than the terms of b0 and b1 do. The last weight is the tap.
 */
static bool fit_weights(const FwGrid *grid, const double complex *goal, const FwSection *sections,
                        size_t count, double *weights, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t columns = 2 * count + 1;
    const size_t rows = 2 * grid->count + columns;
    double *matrix = FW_TAKE(&scratch, double, rows *columns);
    double *wanted = FW_TAKE(&scratch, double, rows);
    double peak = 0;
    for (size_t i = 0; i < grid->count; i++) {
        wanted[2 * i] = 1;
        peak = fmax(peak, cabs(goal[i]));
    }
    for (size_t column = 0; column < columns; column++) {
        const FwSection poles = column < 2 * count ? sections[column / 2] : (FwSection){0};
        const FwBiquad term = {1, -(double)(column % 2), 0, poles.a1, poles.a2};
        double *entries = matrix + column * rows;
        double greatest = 0;
        for (size_t i = 0; i < grid->count; i++) {
            const double complex response = fw_biquad_response(&term, grid->hz[i], grid->rate_hz);
            entries[2 * i] = creal(response / goal[i]);
            entries[2 * i + 1] = cimag(response / goal[i]);
            greatest = fmax(greatest, cabs(response));
        }
        entries[2 * grid->count + column] = ridge * greatest / peak;
    }
    return fw_least_squares(matrix, wanted, rows, columns, weights, error);
}

bool fw_c31_fit_bank(FwScratch *scratch, FwFir response, double rate_hz, size_t sections,
                     double polarity, FwStage *bank, FwError *error)
{
    FW_SCRATCH(own);
    const FwGrid grid = fw_grid_new(&own, rate_hz);
    FwSection *fitted = place_poles(scratch, rate_hz, sections);
    double *weights = FW_TAKE(&own, double, 2 * sections + 1);
    if (!fit_weights(&grid, goal_of(&own, &grid, response, sections), fitted, sections, weights,
                     error)) {
        return false;
    }
    for (size_t k = 0; k < sections; k++) {
        fitted[k].b0 = polarity * (weights[2 * k] + weights[2 * k + 1]);
        fitted[k].b1 = polarity * -weights[2 * k + 1];
    }
    float *tap = FW_TAKE(scratch, float, 1);
    *tap = (float)(polarity * weights[2 * sections]);
    *bank = fw_stage_bank(fitted, sections, (FwFir){tap, 1});
    return true;
}
