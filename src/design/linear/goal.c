#include "design/linear/goal.h"

#include "base/fft.h"
#include "design/notes.h"
#include "engine/profile/response.h"

/** A corner in the gain would ring, so the gain bends into its ceiling over this much. */
static const double knee_db = 1;
static const double deepest_cut_db = -40;

/** A filter ripples about its goal, so the goal starts this far under the boost allowed. */
static const double ripple_allowance_db = 0.05;
static const double boost_tolerance_db = 0.01;

enum {
    LEVEL_BISECTIONS = 32,
    ATTEMPTS = 6,
};

/** The lesser of the two, with a parabola for the corner. It never lowers a gain of 0 dB. */
static double bend_under(double gain_db, double ceiling_db)
{
    const double half_knee_db = fmin(knee_db / 2, ceiling_db);
    const double into_knee_db = gain_db - (ceiling_db - half_knee_db);
    if (into_knee_db <= 0) {
        return gain_db;
    }
    return into_knee_db >= 2 * half_knee_db
               ? ceiling_db
               : gain_db - fw_square(into_knee_db) / (4 * half_knee_db);
}

/** Fills in the band with the ideal gain raised by `offset_db`, and gives the mean. */
static double grant(const FwIdealGain *ideal, FwSpan band, double offset_db, double max_boost_db,
                    double *gain_db)
{
    for (size_t i = band.first; i < band.end; i++) {
        const double asked_db = fmax(ideal->gain_db[i] + offset_db, deepest_cut_db);
        gain_db[i] = ideal->trust[i] * bend_under(asked_db, ideal->boost_share[i] * max_boost_db);
    }
    return fw_span_mean(gain_db, band);
}

FwGoal fw_goal_make(FwScratch *scratch, const FwSurvey *survey, const FwIdealGain *ideal,
                    double max_boost_db)
{
    const FwGrid *grid = &survey->grid;
    const FwSpan band = survey->band;
    double *gain_db = fw_grid_values(scratch, grid);

    /* The ceiling counts from the mean, which the ceiling lowers. The mean rises with the offset,
     * so bisection finds the offset that leaves it at 0 dB. */
    FwRange offset_db = {FW_SILENCE_DB, -FW_SILENCE_DB};
    for (size_t step = 0; step < LEVEL_BISECTIONS; step++) {
        const double middle_db = (offset_db.low + offset_db.high) / 2;
        const bool too_low = grant(ideal, band, middle_db, max_boost_db, gain_db) < 0;
        *(too_low ? &offset_db.low : &offset_db.high) = middle_db;
    }

    for (size_t i = 0; i < grid->count; i++) {
        const size_t edge = fw_span_nearest(band, i);
        const double octaves_out = fabs(log2(grid->hz[i] / grid->hz[edge]));
        gain_db[i] = gain_db[edge] * fw_raised_cosine(1 - octaves_out / FW_BAND_SKIRT_OCTAVES);
    }
    return (FwGoal){survey, survey->options, grid->rate_hz, gain_db, offset_db.low};
}

static bool attempt(FwScratch *scratch, FwRealiser *realise, FwBounded *result, FwError *error)
{
    const FwSurvey *survey = result->goal.survey;
    FwProfile *filter = fw_profile_new(survey->grid.rate_hz, 1, 1, error);
    if (!filter || !fw_notes_write_band(filter, survey->band_hz, survey->high_pass_hz, error) ||
        !realise(&result->goal, filter, error)) {
        fw_profile_free(filter);
        return false;
    }
    result->filter = filter;
    result->gain_db = fw_grid_gain_db(scratch, &survey->grid, filter, 0, FW_ALL_STAGES);
    result->peak_db = fw_profile_peak_gain_db(filter, 0, FW_ALL_STAGES);
    result->mean_db = fw_span_mean(result->gain_db, survey->band);
    return true;
}

bool fw_realise_bounded(FwScratch *scratch, const FwSurvey *survey, const FwIdealGain *ideal,
                        FwRealiser *realise, FwBounded *result, FwError *error)
{
    const double allowed_db = survey->options->max_boost_db;
    double aim_db = allowed_db - ripple_allowance_db;
    for (size_t tried = 1; tried <= ATTEMPTS; tried++) {
        result->goal = fw_goal_make(scratch, survey, ideal, fmax(aim_db, 0));
        if (!attempt(scratch, realise, result, error)) {
            return false;
        }
        const double excess_db = result->peak_db - result->mean_db - allowed_db;
        if (excess_db <= boost_tolerance_db) {
            return true;
        }
        fw_profile_free(result->filter);
        const double *goal_db = result->goal.gain_db;
        aim_db = goal_db[fw_span_peak(goal_db, survey->band)] -
                 (double)tried * (excess_db + ripple_allowance_db);
    }
    return FW_FAIL(error, FW_ERR_OPTION,
                   "this filter cannot keep within a boost of %g dB; give it more taps, poles or "
                   "latency, allow more boost, or ask for minimum phase",
                   allowed_db);
}

static double *gain_at_bins(FwScratch *scratch, const FwGrid *grid, const double *level_db,
                            size_t size)
{
    double *gain = fw_grid_at_bins(scratch, grid, level_db, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        gain[k] = fw_db_to_gain(gain[k]);
    }
    return gain;
}

double *fw_goal_gain(FwScratch *scratch, const FwGoal *goal, size_t size)
{
    return gain_at_bins(scratch, &goal->survey->grid, goal->gain_db, size);
}

double complex *fw_goal_minimum_phase(FwScratch *scratch, const FwGoal *goal, size_t size)
{
    FW_SCRATCH(own);
    return fw_minimum_phase(scratch, fw_goal_gain(&own, goal, size), size);
}

double *fw_least_phase(FwScratch *scratch, const FwGrid *grid, const double *level_db)
{
    FW_SCRATCH(own);
    const size_t size = fw_next_power_of_two((size_t)(2 * grid->rate_hz));

    const double complex *bins =
        fw_minimum_phase(&own, gain_at_bins(&own, grid, level_db, size), size);

    /* The phase is 0 at half the rate, and turns slowly from one point to the next. */
    double *radians = fw_grid_values(scratch, grid);
    for (size_t i = grid->count - 1; i-- > 0;) {
        const double bin = grid->hz[i] / grid->rate_hz * (double)size;
        const size_t below = (size_t)bin;
        const double wrapped =
            carg(bins[below]) + (bin - (double)below) * carg(bins[below + 1] / bins[below]);
        radians[i] = radians[i + 1] + remainder(wrapped - radians[i + 1], FW_TWO_PI);
    }
    return radians;
}
