#include "design/analysis/assessment.h"

#include "design/analysis/survey.h"
#include "design/notes.h"
#include "engine/profile/response.h"

#include <stdlib.h>

static const FwRange shown_hz = {10, 24000};
static const double shown_points_per_octave = 48;
static const double shown_octaves = 1.0 / 6;

/** Samples values on the survey's grid at the assessment's frequencies. */
static FwCurve show(const FwGrid *grid, const double *level_db)
{
    const FwCurve source = fw_grid_curve(grid, level_db);
    FwCurve curve = fw_curve_new_octaves(shown_hz.low, fmin(shown_hz.high, grid->rate_hz / 2),
                                         shown_points_per_octave);
    for (size_t i = 0; i < curve.count; i++) {
        curve.value[i] = fw_curve_at(&source, curve.hz[i]);
    }
    return curve;
}

/** `miss_db` is a level over the target. This puts the target back. */
static FwCurve show_on_target(const FwSurvey *survey, const double *miss_db)
{
    FW_SCRATCH(scratch);
    const double mean_db = fw_span_mean(miss_db, survey->band);
    double *level_db = fw_grid_values(&scratch, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        level_db[i] = miss_db[i] - mean_db + survey->target_db[i] + survey->crossover_db[i];
    }
    return show(&survey->grid, level_db);
}

/** The smoothed level of the average, with `gain_db` applied `times` times: 1, or -1 to undo it. */
static double *average_through(FwScratch *scratch, const FwSurvey *survey, const double *gain_db,
                               double times)
{
    double *power = fw_grid_values(scratch, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        power[i] = survey->average[i] * fw_db_to_power(times * gain_db[i]);
    }
    return fw_grid_smooth_db(scratch, &survey->grid, power, shown_octaves);
}

/** Gives the predicted level over the target. */
static double *assess_before(FwScratch *scratch, const FwSurvey *survey, const double *gain_db,
                             FwAssessment *assessment)
{
    const FwGrid *grid = &survey->grid;
    assessment->position_count = survey->position_count;
    assessment->positions = FW_NEW(FwCurve, survey->position_count);
    for (size_t p = 0; p < survey->position_count; p++) {
        assessment->positions[p] = show_on_target(
            survey, fw_grid_smooth_db(scratch, grid, survey->positions[p].power, shown_octaves));
    }
    const double *before_db = fw_grid_smooth_db(scratch, grid, survey->average, shown_octaves);
    assessment->before = show_on_target(survey, before_db);
    assessment->deviation_before_db = fw_span_deviation(before_db, survey->band);

    double *predicted_db = average_through(scratch, survey, gain_db, 1);
    assessment->predicted = show_on_target(survey, predicted_db);
    assessment->deviation_predicted_db = fw_span_deviation(predicted_db, survey->band);
    return predicted_db;
}

/** The user's own bands are no error, so they are taken out. `predicted_db` may be NULL. */
static void assess_verified(FwScratch *scratch, const FwSurvey *survey, const double *predicted_db,
                            FwAssessment *assessment)
{
    const double *tone_db =
        fw_grid_gain_db(scratch, &survey->grid, survey->crossover, survey->output, FW_TONE_STAGES);
    double *verified_db = average_through(scratch, survey, tone_db, -1);
    assessment->verified = show_on_target(survey, verified_db);
    assessment->deviation_verified_db = fw_span_deviation(verified_db, survey->band);
    if (predicted_db) {
        for (size_t i = 0; i < survey->grid.count; i++) {
            verified_db[i] -= predicted_db[i];
        }
        assessment->prediction_error_db = fw_span_deviation(verified_db, survey->band);
    }
}

bool fw_assess(const FwAssessmentRequest *request, FwAssessment *assessment, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwProfile *profile = request->profile;
    *assessment = (FwAssessment){0};
    if (request->output >= profile->output_count) {
        return FW_FAIL(error, FW_ERR_OPTION, "the profile has no channel %zu", request->output + 1);
    }
    FwDesignOptions options = fw_notes_read_options(&scratch, profile, request->output);
    const FwSurvey blank = {.options = &options, .crossover = profile, .output = request->output};
    FwSurvey before = blank;
    FwSurvey verified = blank;
    const bool has_before = request->before.position_count > 0;
    const bool has_verified = request->verified.position_count > 0;

    /* The first survey settles the band and the target for both. */
    FwSurvey *first = has_before ? &before : &verified;
    if (!fw_survey_make(&scratch, first, has_before ? request->before : request->verified, error)) {
        return false;
    }
    options.band_hz = first->band_hz;
    options.high_pass_hz = first->high_pass_hz;
    if (has_before && has_verified &&
        !fw_survey_make(&scratch, &verified, request->verified, error)) {
        return false;
    }

    const double *gain_db =
        fw_grid_gain_db(&scratch, &first->grid, profile, request->output, FW_CORRECTION_STAGES);
    *assessment = (FwAssessment){
        .band_hz = first->band_hz,
        .target = show_on_target(first, fw_grid_values(&scratch, &first->grid)),
        .equaliser = show(&first->grid, gain_db),
        .boost_db = fw_profile_peak_gain_db(profile, request->output, FW_CORRECTION_STAGES) -
                    fw_span_mean(gain_db, first->band),
        .deviation_before_db = NAN,
        .deviation_predicted_db = NAN,
        .deviation_verified_db = NAN,
        .prediction_error_db = NAN,
    };
    const double *predicted_db =
        has_before ? assess_before(&scratch, &before, gain_db, assessment) : NULL;
    if (has_verified) {
        assess_verified(&scratch, &verified, predicted_db, assessment);
    }
    return true;
}

void fw_assessment_free(FwAssessment *assessment)
{
    for (size_t p = 0; p < assessment->position_count; p++) {
        fw_curve_free(&assessment->positions[p]);
    }
    free(assessment->positions);
    fw_curve_free(&assessment->target);
    fw_curve_free(&assessment->equaliser);
    fw_curve_free(&assessment->before);
    fw_curve_free(&assessment->predicted);
    fw_curve_free(&assessment->verified);
    *assessment = (FwAssessment){0};
}

bool fw_assess_levels(const FwAssessmentRequest *request, const FwAssessment *assessment,
                      const FwMeasurement *ladder, bool corrected, FwLevelVariance *result,
                      FwError *error)
{
    FW_SCRATCH(scratch);
    const FwProfile *profile = request->profile;
    const FwCurve microphone = fw_notes_read_options(&scratch, profile, request->output).microphone;
    const FwGrid grid = fw_grid_new(&scratch, profile->rate_hz);

    /* Neither the microphone's response nor the user's own bands are an error. */
    double *flat_db =
        corrected ? fw_grid_gain_db(&scratch, &grid, profile, request->output, FW_TONE_STAGES)
                  : fw_grid_values(&scratch, &grid);
    for (size_t i = 0; i < grid.count; i++) {
        flat_db[i] +=
            fw_curve_at(&assessment->target, grid.hz[i]) + fw_curve_at(&microphone, grid.hz[i]);
    }
    const FwCurve flat = fw_grid_curve(&grid, flat_db);
    const FwRange shared_hz = fw_range_overlap(assessment->band_hz, FW_VARIANCE_BAND_HZ);
    const FwVarianceOptions options = {
        fw_band_is_workable(shared_hz) ? shared_hz : assessment->band_hz, .target = &flat};
    return fw_level_variance(ladder, &options, result, error);
}
