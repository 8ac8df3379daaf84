/* Design under a layout, what is recorded of it, and the assessment of the result. */
#include "design/analysis/assessment.h"
#include "engine/profile/response.h"
#include "support/check.h"

#include <flatwave/design.h>

enum {
    RATE_HZ = 48000,
    FRAMES = 16384,
};

static const FwBand resonance = {FW_BAND_PEAK, 3000, 6, 2};

/** A loudspeaker with one resonance, `delay` frames away, heard through an output's stages. */
static FwMeasurement *measure(const FwProfile *profile, size_t output, FwRoles roles,
                              const FwBand *band, size_t delay)
{
    FW_SCRATCH(scratch);
    const float *played = fw_profile_impulse(&scratch, profile, output, roles, FRAMES);
    float *heard = FW_TAKE(&scratch, float, FRAMES);
    const FwBiquad biquad = fw_band_biquad(band, RATE_HZ);
    FwBiquadState state = {0};
    for (size_t n = delay; n < FRAMES; n++) {
        heard[n] = (float)fw_biquad_step(&biquad, &state, played[n - delay]);
    }
    return fw_measurement_from_samples(heard, FRAMES, RATE_HZ, NULL);
}

static double complex heard_at(const FwProfile *profile, size_t output, const FwBand *band,
                               size_t delay, double hz)
{
    double complex response;
    fw_profile_response(profile, output, FW_ALL_STAGES, &hz, 1, &response);
    const FwBiquad biquad = fw_band_biquad(band, RATE_HZ);
    return response * fw_biquad_response(&biquad, hz, RATE_HZ) *
           cexp(-I * FW_TWO_PI * hz * (double)delay / RATE_HZ);
}

/** Two drivers, at different distances, must sum to a flat response through their crossover. */
static void check_two_way(const char *crossover, FwMethodId method)
{
    FwError error;
    FwLayout *layout = fw_layout_new(&error);
    assert_ok(fw_layout_set(layout, 0, "lowpass", crossover, &error) &&
                  fw_layout_set(layout, 1, "highpass", crossover, &error) &&
                  fw_layout_set(layout, 1, "from", "1", &error),
              &error);
    FwProfile *plain = fw_layout_apply(layout, NULL, RATE_HZ, 2, 2, &error);
    const FwBand bands[] = {{FW_BAND_PEAK, 250, 5, 2}, {FW_BAND_PEAK, 6000, -4, 2}};
    const size_t delays[] = {300, 340};
    FwMeasurement *drivers[2];
    FwLoudspeaker loudspeakers[2];
    for (size_t c = 0; c < 2; c++) {
        drivers[c] = measure(plain, c, FW_CROSSOVER_STAGES, &bands[c], delays[c]);
        loudspeakers[c] = (FwLoudspeaker){(const FwMeasurement *const *)&drivers[c], 1};
    }
    FwDesignOptions options = fw_design_defaults();
    options.method = method;
    options.band_hz = (FwRange){60, 16000};
    fw_setting_parse(fw_setting_find(fw_design_settings, "target"), &options, "flat", NULL);
    FwProfile *correction =
        fw_design(&(FwDesignRequest){&options, loudspeakers, 2, .layout = layout}, &error);
    assert_ok(correction != NULL, &error);
    FwProfile *laid = fw_layout_apply(layout, correction, RATE_HZ, 2, 2, &error);

    FwRange sum_db = {INFINITY, -INFINITY};
    for (int step = 0; step <= 42; step++) {
        const double hz = 100 * exp2(step / 6.0);
        const double level_db = fw_gain_to_db(cabs(heard_at(laid, 0, &bands[0], delays[0], hz) +
                                                   heard_at(laid, 1, &bands[1], delays[1], hz)));
        sum_db = (FwRange){fmin(sum_db.low, level_db), fmax(sum_db.high, level_db)};
    }
    assert_at_most(sum_db.high - sum_db.low, 0.7);
    assert_at_most(fw_gain_to_db(cabs(heard_at(laid, 1, &bands[1], 0, 250))), -45);

    fw_profile_free(laid);
    fw_profile_free(correction);
    fw_profile_free(plain);
    fw_measurement_free(drivers[0]);
    fw_measurement_free(drivers[1]);
    fw_layout_free(layout);
}

TEST(a_crossover_is_part_of_the_target_and_its_drivers_sum_flat)
{
    check_two_way("1200 lr4", FW_METHOD_AUTO);
    check_two_way("1200 linear-phase", FW_METHOD_AUTO);
    check_two_way("1200 lr4", FW_METHOD_INVERSE);
    check_two_way("1200 linear-phase", FW_METHOD_INVERSE);
}

/** Through the public interface, for a target that falls 1 dB an octave. */
static FwProfile *design_tilted(const FwMeasurement *measurement)
{
    FwError error;
    FwDesigner *designer = fw_designer_new();
    assert_refused(fw_designer_run(designer, &error) != NULL, &error, "nothing to design from");
    assert_refused(fw_designer_set(designer, "bend", "1", &error), &error, "no design option");
    assert_refused(fw_designer_set_target(designer, (double[]){2, 1}, (double[]){0, 0}, 2, &error),
                   &error, "must rise");
    assert_ok(
        fw_designer_set(designer, "band", "100:12800", &error) &&
            fw_designer_set_target(designer, (double[]){100, 12800}, (double[]){7, 0}, 2, &error) &&
            fw_designer_add(designer, 0, measurement, &error),
        &error);
    FwProfile *profile = fw_designer_run(designer, &error);
    assert_ok(profile != NULL, &error);
    fw_designer_free(designer);
    return profile;
}

TEST(the_profile_alone_gives_the_target_and_verification_meets_the_prediction)
{
    FwError error;
    FwProfile *wire = fw_profile_new(RATE_HZ, 1, 1, &error);
    FwMeasurement *before = measure(wire, 0, FW_ALL_STAGES, &resonance, 100);
    FwProfile *profile = design_tilted(before);

    FwAssessment assessment;
    assert_ok(fw_assess(&(FwAssessmentRequest){.profile = profile}, &assessment, &error), &error);
    assert_near(fw_curve_at(&assessment.target, 200) - fw_curve_at(&assessment.target, 3200), 4,
                0.01);
    assert_near(assessment.band_hz.high, 12800, 0);
    assert_true(isnan(assessment.deviation_before_db) && assessment.before.count == 0);
    fw_assessment_free(&assessment);

    /* The user's own band is in the verified sound, and is no error. */
    const FwBand taste = {FW_BAND_LOW_SHELF, 300, 5, FW_BUTTERWORTH_Q};
    assert_true(
        fw_profile_add(profile, 0, fw_stage_as(FW_ROLE_TONE, fw_stage_bands(&taste, 1)), NULL));
    FwMeasurement *after = measure(profile, 0, FW_ALL_STAGES, &resonance, 100);
    const FwAssessmentRequest request = {profile, 0,
                                         .before = {(const FwMeasurement *[]){before}, 1},
                                         .verified = {(const FwMeasurement *[]){after}, 1}};
    assert_ok(fw_assess(&request, &assessment, &error), &error);
    assert_at_least(assessment.deviation_before_db, 2.5);
    assert_at_most(assessment.deviation_predicted_db, 0.1);
    assert_at_most(assessment.deviation_verified_db, 0.1);
    assert_at_most(assessment.prediction_error_db, 0.02);
    assert_near(fw_curve_at(&assessment.verified, 3000), fw_curve_at(&assessment.target, 3000),
                0.1);

    fw_assessment_free(&assessment);
    fw_measurement_free(after);
    fw_measurement_free(before);
    fw_profile_free(profile);
    fw_profile_free(wire);
}

TEST(a_position_counts_by_its_weight)
{
    FwError error;
    FwProfile *wire = fw_profile_new(RATE_HZ, 1, 1, &error);
    const FwBand narrow = {FW_BAND_PEAK, 3000, 6, 3};
    FwMeasurement *peaked = measure(wire, 0, FW_ALL_STAGES, &narrow, 10);
    FwMeasurement *flat = measure(wire, 0, FW_ALL_STAGES, &(FwBand){FW_BAND_PEAK, 3000, 0, 1}, 10);
    const FwAssessmentRequest request = {wire,
                                         .before = {(const FwMeasurement *[]){peaked, flat}, 2}};
    static const double weights[] = {0, 1, 4};
    double heights[FW_COUNT(weights)];
    for (size_t i = 0; i < FW_COUNT(weights); i++) {
        flat->weight = weights[i];
        FwAssessment assessment;
        assert_ok(fw_assess(&request, &assessment, &error), &error);
        heights[i] = fw_db_to_power(fw_curve_at(&assessment.before, 3000) -
                                    fw_curve_at(&assessment.before, 100));
        assert_near(heights[i], (heights[0] + weights[i]) / (1 + weights[i]), 0.08);
        fw_assessment_free(&assessment);
    }
    peaked->weight = flat->weight = 0;
    assert_refused(fw_assess(&request, &(FwAssessment){0}, &error), &error, "weight of 0");
    fw_measurement_free(peaked);
    fw_measurement_free(flat);
    fw_profile_free(wire);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_crossover_is_part_of_the_target_and_its_drivers_sum_flat),
        cmocka_unit_test(the_profile_alone_gives_the_target_and_verification_meets_the_prediction),
        cmocka_unit_test(a_position_counts_by_its_weight),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
