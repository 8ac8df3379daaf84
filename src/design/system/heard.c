#include "design/system/heard.h"

#include "design/analysis/band.h"

static const FwRange shown_hz = {10, 24000};
static const double shown_points_per_octave = 48;
static const double shown_octaves = 1.0 / 6;
static const FwRange bass_hz = {0, 150};

FwCurve fw_heard_curve(FwScratch *scratch, const FwGrid *grid, const double *values)
{
    const FwCurve source = fw_grid_curve(grid, values);
    const double octaves = log2(fmin(shown_hz.high, grid->rate_hz / 2) / shown_hz.low);
    const size_t count = 1 + (size_t)(octaves * shown_points_per_octave);
    const FwCurve curve = {count, FW_TAKE(scratch, double, count), FW_TAKE(scratch, double, count)};
    for (size_t i = 0; i < count; i++) {
        curve.hz[i] = shown_hz.low * exp2((double)i / shown_points_per_octave);
        curve.value[i] = fw_curve_at(&source, curve.hz[i]);
    }
    return curve;
}

/** `miss_db` is a level over the target. This puts the target back. */
static FwCurve show_on_target(FwScratch *scratch, const FwAim *aim, const FwGrid *grid,
                              const double *miss_db, double shift_db)
{
    const FwCurve curve = fw_heard_curve(scratch, grid, miss_db);
    for (size_t i = 0; i < curve.count; i++) {
        curve.value[i] += shift_db + fw_curve_at(&aim->target, curve.hz[i]);
    }
    return curve;
}

static void find_spread(FwScratch *scratch, const FwAim *aim, const FwGrid *grid,
                        double *const *miss_db, const double *shares, FwHeard *heard)
{
    FW_SCRATCH(own);
    double *spread_db = fw_grid_values(&own, grid);
    for (size_t i = 0; i < grid->count; i++) {
        double mean_db = 0;
        double variance = 0;
        for (size_t p = 0; p < heard->seat_count; p++) {
            mean_db += shares[p] * miss_db[p][i];
        }
        for (size_t p = 0; p < heard->seat_count; p++) {
            variance += shares[p] * fw_square(miss_db[p][i] - mean_db);
        }
        spread_db[i] = sqrt(variance);
    }
    const FwRange low_hz = fw_range_overlap(aim->band_hz, bass_hz);
    heard->spread = fw_heard_curve(scratch, grid, spread_db);
    heard->spread_db = fw_span_mean(
        spread_db, fw_grid_span(grid, fw_band_is_workable(low_hz) ? low_hz : aim->band_hz));
}

static double *shares_of(FwScratch *scratch, const double *weights, size_t count)
{
    double total = 0;
    for (size_t p = 0; p < count; p++) {
        total += weights[p];
    }
    double *shares = FW_TAKE(scratch, double, count);
    for (size_t p = 0; p < count; p++) {
        shares[p] = weights[p] / total;
    }
    return shares;
}

FwHeard fw_heard_of(FwScratch *scratch, const FwAim *aim, const FwGrid *grid, double *const *powers,
                    const double *weights, size_t seat_count)
{
    FW_SCRATCH(own);
    const FwSpan band = fw_grid_span(grid, aim->band_hz);
    const double *shares = shares_of(&own, weights, seat_count);
    double *wanted = fw_grid_values(&own, grid);
    for (size_t i = 0; i < grid->count; i++) {
        wanted[i] = fw_db_to_power(fw_curve_at(&aim->target, grid->hz[i]) +
                                   fw_curve_at(&aim->colouring, grid->hz[i]));
    }

    FwHeard heard = {.seats = FW_TAKE(scratch, FwCurve, seat_count), .seat_count = seat_count};
    double **miss_db = FW_TAKE(&own, double *, seat_count);
    double *average_db = fw_grid_values(&own, grid);
    double *ratio = fw_grid_values(&own, grid);
    for (size_t p = 0; p < seat_count; p++) {
        for (size_t i = 0; i < grid->count; i++) {
            ratio[i] = powers[p][i] / wanted[i];
        }
        miss_db[p] = fw_grid_smooth_db(&own, grid, ratio, shown_octaves);
        const double level_db = fw_span_mean(miss_db[p], band);
        for (size_t i = 0; i < grid->count; i++) {
            average_db[i] += shares[p] * fw_db_to_power(miss_db[p][i] - level_db);
        }
        heard.level_db += shares[p] * level_db;
        heard.seat_deviation_db += shares[p] * fw_square(fw_span_deviation(miss_db[p], band));
    }
    for (size_t i = 0; i < grid->count; i++) {
        average_db[i] = fw_power_to_db(average_db[i]) + heard.level_db;
    }
    heard.level_db = fw_span_mean(average_db, band);
    heard.deviation_db = fw_span_deviation(average_db, band);
    heard.seat_deviation_db = sqrt(heard.seat_deviation_db);
    heard.average = show_on_target(scratch, aim, grid, average_db, -heard.level_db);
    for (size_t p = 0; p < seat_count; p++) {
        heard.seats[p] = show_on_target(scratch, aim, grid, miss_db[p], -heard.level_db);
    }
    find_spread(scratch, aim, grid, miss_db, shares, &heard);
    return heard;
}
