#include "design/analysis/band.h"

static const double passband_db = -15;

/** The body of a response is what lies this close to its top. */
static const double body_db = -15;

/* Under the body's median. Treble is given more, as every room absorbs it. */
static const double bass_edge_db = -6;
static const double treble_edge_db = -10;

/** Past a valley this deep, whatever rises again is rumble, hum or hiss. */
static const double valley_db = -20;

/** Narrows `span` from both ends to points that reach the given levels. */
static FwSpan trim(const double *level_db, FwSpan span, double first_db, double last_db)
{
    while (span.first + 1 < span.end && level_db[span.first] < first_db) {
        span.first++;
    }
    while (span.end - 1 > span.first && level_db[span.end - 1] < last_db) {
        span.end--;
    }
    return span;
}

/** The unbroken run of points about `start` that reach `least_db`. */
static FwSpan run_about(const double *level_db, FwSpan within, size_t start, double least_db)
{
    FwSpan run = {start, start + 1};
    while (run.first > within.first && level_db[run.first - 1] >= least_db) {
        run.first--;
    }
    while (run.end < within.end && level_db[run.end] >= least_db) {
        run.end++;
    }
    return run;
}

FwRange fw_passband(const FwGrid *grid, const double *crossover_db)
{
    const FwSpan all = {0, grid->count};
    const double least_db = crossover_db[fw_span_peak(crossover_db, all)] + passband_db;
    const FwSpan span = trim(crossover_db, all, least_db, least_db);
    return (FwRange){grid->hz[span.first], grid->hz[span.end - 1]};
}

FwUsableBand fw_usable_band(const FwGrid *grid, const double *power, FwRange within_hz)
{
    FW_SCRATCH(scratch);
    const FwSpan within = fw_grid_span(grid, within_hz);
    const double *broad_db = fw_grid_smooth_db(&scratch, grid, power, 1);
    const size_t top = fw_span_peak(broad_db, within);
    const double least_db = broad_db[top] + body_db;
    const FwSpan body = trim(broad_db, within, least_db, least_db);
    const double median_db = fw_span_median(broad_db, body);

    const size_t middle = (body.first + body.end) / 2;
    const size_t start = broad_db[middle] >= median_db + valley_db ? middle : top;
    const FwSpan usable = trim(fw_grid_smooth_db(&scratch, grid, power, 1.0 / 6),
                               run_about(broad_db, within, start, median_db + valley_db),
                               median_db + bass_edge_db, median_db + treble_edge_db);
    return (FwUsableBand){
        .hz = {grid->hz[usable.first], grid->hz[usable.end - 1]},
        .rolls_off = usable.first > within.first,
    };
}

double fw_corner_for_edge(double edge_hz)
{
    return edge_hz * pow(fw_db_to_power(-bass_edge_db) - 1, 1.0 / 8);
}
