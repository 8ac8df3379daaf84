#include "design/linear/bounded.h"

#include "design/notes.h"
#include "engine/profile/response.h"

/** A filter ripples about its goal, so the goal starts this far under the boost allowed. */
static const double ripple_allowance_db = 0.05;
static const double boost_tolerance_db = 0.01;

enum {
    ATTEMPTS = 6
};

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
