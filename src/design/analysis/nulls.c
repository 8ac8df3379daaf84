#include "design/analysis/nulls.h"

/** A dip this far under its surroundings begins to count as a null, and is wholly one here. */
static const FwRange null_depth_db = {14, 19};
static const double depth_octaves = 1.0 / 24;
/** A null is still given this much more gain than its surroundings. */
static const double fill_db = 2;

static const double surroundings_smoothing_octaves = 1.0 / 6;

enum {
    SURROUNDINGS_REACH = 2 * FW_GRID_POINTS_PER_OCTAVE,
    SURROUNDINGS_STRIDE = FW_GRID_POINTS_PER_OCTAVE / 4,
};

/** A median, as a mean would sink with the null, or rise with a mode until its valley were one. */
static FwCurve surroundings_db(FwScratch *scratch, const FwSurvey *survey)
{
    const FwSpan band = survey->band;
    const double *level_db =
        fw_grid_smooth_db(scratch, &survey->grid, survey->average, surroundings_smoothing_octaves);
    FwCurve curve = {0, fw_grid_values(scratch, &survey->grid),
                     fw_grid_values(scratch, &survey->grid)};
    for (size_t i = band.first; i < band.end; i += SURROUNDINGS_STRIDE) {
        const FwSpan near = {i - fw_min_size(SURROUNDINGS_REACH, i - band.first),
                             fw_min_size(i + SURROUNDINGS_REACH, band.end)};
        curve.hz[curve.count] = survey->grid.hz[i];
        curve.value[curve.count++] = fw_span_median(level_db, near);
    }
    return curve;
}

void fw_ignore_nulls(const FwSurvey *survey, double *level_db)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    const FwCurve surroundings = surroundings_db(&scratch, survey);
    const double *fine_db = fw_grid_smooth_db(&scratch, grid, survey->average, depth_octaves);
    double *floor_db = fw_grid_values(&scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        floor_db[i] = fw_curve_at(&surroundings, grid->hz[i]) - fill_db;
    }

    for (size_t first = survey->band.first; first < survey->band.end;) {
        size_t end = first;
        double depth_db = 0;
        for (; end < survey->band.end && level_db[end] < floor_db[end]; end++) {
            depth_db = fmax(depth_db, floor_db[end] + fill_db - fine_db[end]);
        }
        /* A roll-off also lies under its surroundings, but does not come up again. */
        if (first > survey->band.first && end < survey->band.end) {
            const double nullness = fw_raised_cosine((depth_db - null_depth_db.low) /
                                                     (null_depth_db.high - null_depth_db.low));
            for (size_t i = first; i < end; i++) {
                level_db[i] += nullness * (floor_db[i] - level_db[i]);
            }
        }
        first = end + 1;
    }
}
