#include "design/analysis/assessment.h"

#include "design/analysis/survey.h"
#include "design/analysis/trust.h"
#include "design/notes.h"
#include "design/system/takes.h"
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

/** What all of an assessment's curves and figures are held to. */
typedef struct Yardstick {
    const FwSurvey *survey; /**< The first, which settles the band and the target. */
    FwRange judged_hz;
    size_t *points; /**< Those of the judged band that are above the noise. */
    size_t point_count;
    const double *gain_db; /**< The correction's. */
} Yardstick;

/** No equaliser brings back what lies under the loudspeaker's roll-off, or in the noise. */
static Yardstick yardstick_of(FwScratch *scratch, const FwSurvey *survey)
{
    Yardstick yardstick = {survey, survey->band_hz, FW_TAKE(scratch, size_t, survey->grid.count), 0,
                           fw_grid_gain_db(scratch, &survey->grid, survey->crossover,
                                           survey->output, FW_CORRECTION_STAGES)};
    const FwRange above_hz = {fmax(survey->band_hz.low, survey->usable.hz.low),
                              survey->band_hz.high};
    if (survey->usable.rolls_off && survey->high_pass_hz == 0 && fw_band_is_workable(above_hz)) {
        yardstick.judged_hz = above_hz;
    }
    const FwSpan span = fw_grid_span(&survey->grid, yardstick.judged_hz);
    const double most_trust = survey->trust[fw_span_peak(survey->trust, span)];
    for (size_t i = span.first; i < span.end; i++) {
        if (survey->trust[i] >= FW_LEAST_TRUST * most_trust) {
            yardstick.points[yardstick.point_count++] = i;
        }
    }
    return yardstick;
}

static double judge(const Yardstick *yardstick, const double *values,
                    double (*figure)(const double *, FwSpan))
{
    FW_SCRATCH(scratch);
    double *judged = FW_TAKE(&scratch, double, yardstick->point_count);
    for (size_t i = 0; i < yardstick->point_count; i++) {
        judged[i] = values[yardstick->points[i]];
    }
    return figure(judged, (FwSpan){0, yardstick->point_count});
}

/** `miss_db` is a level over the target. This puts the target back, and gives the deviation. */
static double show_on_target(const Yardstick *yardstick, const double *miss_db, FwCurve *curve)
{
    FW_SCRATCH(scratch);
    const FwSurvey *survey = yardstick->survey;
    const double mean_db = judge(yardstick, miss_db, fw_span_mean);
    double *level_db = fw_grid_values(&scratch, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        level_db[i] = miss_db[i] - mean_db + survey->target_db[i] + survey->crossover_db[i];
    }
    *curve = show(&survey->grid, level_db);
    return judge(yardstick, miss_db, fw_span_deviation);
}

/** The power with `gain_db` applied `times` times: 1, or -1 to undo it. */
static double *through(FwScratch *scratch, const FwGrid *grid, const double *power,
                       const double *gain_db, double times)
{
    double *result = fw_grid_values(scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        result[i] = power[i] * fw_db_to_power(times * gain_db[i]);
    }
    return result;
}

static void assess_before(const Yardstick *yardstick, const FwSurvey *survey,
                          FwAssessment *assessment)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    assessment->position_count = survey->position_count;
    assessment->positions = FW_NEW(FwCurve, survey->position_count);
    for (size_t p = 0; p < survey->position_count; p++) {
        show_on_target(yardstick,
                       fw_grid_smooth_db(&scratch, grid, survey->positions[p].power, shown_octaves),
                       &assessment->positions[p]);
    }
    const double *before_db = fw_grid_smooth_db(&scratch, grid, survey->average, shown_octaves);
    assessment->deviation_before_db = show_on_target(yardstick, before_db, &assessment->before);
    assessment->level_before_db = survey->level_db + judge(yardstick, before_db, fw_span_mean);

    const double *after_db = fw_grid_smooth_db(
        &scratch, grid, through(&scratch, grid, survey->average, yardstick->gain_db, 1),
        shown_octaves);
    assessment->deviation_predicted_db =
        show_on_target(yardstick, after_db, &assessment->predicted);
    assessment->level_predicted_db = survey->level_db + judge(yardstick, after_db, fw_span_mean);
}

/** `plain` is of the same places without the correction, or NULL. */
static void assess_verified(const Yardstick *yardstick, const FwSurvey *survey,
                            const FwSurvey *plain, FwAssessment *assessment)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    FwSamePlace *place = &assessment->same_place;

    /* The user's own bands are no error, so they are taken out. */
    const double *tone_db =
        fw_grid_gain_db(&scratch, grid, survey->crossover, survey->output, FW_TONE_STAGES);
    const double *verified = through(&scratch, grid, survey->average, tone_db, -1);
    double *verified_db = fw_grid_smooth_db(&scratch, grid, verified, shown_octaves);
    assessment->deviation_verified_db =
        show_on_target(yardstick, verified_db, &assessment->verified);

    const double *before =
        plain ? plain->average : through(&scratch, grid, verified, yardstick->gain_db, -1);
    place->deviation_before_db = show_on_target(
        yardstick, fw_grid_smooth_db(&scratch, grid, before, shown_octaves), &place->before);
    if (!plain) {
        return;
    }
    const double *predicted_db = fw_grid_smooth_db(
        &scratch, grid, through(&scratch, grid, before, yardstick->gain_db, 1), shown_octaves);
    place->deviation_predicted_db = show_on_target(yardstick, predicted_db, &place->predicted);
    for (size_t i = 0; i < grid->count; i++) {
        verified_db[i] -= predicted_db[i];
    }
    assessment->prediction_error_db = judge(yardstick, verified_db, fw_span_deviation);
}

static FwAssessment assess_equaliser(const Yardstick *yardstick)
{
    FW_SCRATCH(scratch);
    const FwSurvey *survey = yardstick->survey;
    FwAssessment assessment = {
        .band_hz = survey->band_hz,
        .judged_hz = yardstick->judged_hz,
        .equaliser = show(&survey->grid, yardstick->gain_db),
        .boost_db =
            fw_profile_peak_gain_db(survey->crossover, survey->output, FW_CORRECTION_STAGES) -
            fw_span_mean(yardstick->gain_db, survey->band),
        .level_before_db = NAN,
        .level_predicted_db = NAN,
        .deviation_before_db = NAN,
        .deviation_predicted_db = NAN,
        .deviation_verified_db = NAN,
        .prediction_error_db = NAN,
        .same_place = {.deviation_before_db = NAN, .deviation_predicted_db = NAN},
    };
    show_on_target(yardstick, fw_grid_values(&scratch, &survey->grid), &assessment.target);
    return assessment;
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
    FwSurvey uncorrected = blank;
    const bool has_before = request->before.position_count > 0;
    const bool has_verified = request->verified.position_count > 0;
    const bool has_uncorrected = has_verified && request->uncorrected.position_count > 0;

    FwSurvey *first = has_before ? &before : &verified;
    const FwLoudspeaker takes =
        fw_takes_through(&scratch, request->before, profile, request->output);
    if (!fw_survey_make(&scratch, first, has_before ? takes : request->verified, error)) {
        return false;
    }
    options.band_hz = first->band_hz;
    options.high_pass_hz = first->high_pass_hz;
    if ((has_before && has_verified &&
         !fw_survey_make(&scratch, &verified, request->verified, error)) ||
        (has_uncorrected && !fw_survey_make(&scratch, &uncorrected, request->uncorrected, error))) {
        return false;
    }

    const Yardstick yardstick = yardstick_of(&scratch, first);
    *assessment = assess_equaliser(&yardstick);
    if (has_before) {
        assess_before(&yardstick, &before, assessment);
    }
    if (has_uncorrected) {
        /* The figures are then those that the verification gave when it was made. */
        const Yardstick there = yardstick_of(&scratch, &uncorrected);
        assess_verified(&there, &verified, &uncorrected, assessment);
    } else if (has_verified) {
        assess_verified(&yardstick, &verified, fw_verified_where_measured(request) ? &before : NULL,
                        assessment);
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
    fw_curve_free(&assessment->same_place.before);
    fw_curve_free(&assessment->same_place.predicted);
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
