/* The design and the prediction of a main and a subwoofer that are wires with a delay. */
#include "design/design.h"
#include "design/system/prediction.h"
#include "design/system/takes.h"
#include "engine/profile/transfer.h"
#include "support/check.h"

#include <flatwave/design.h>

#include <stdio.h>

enum {
    RATE_HZ = 8000,
    FRAMES = 4000,
};

typedef struct Rig {
    FwLayout *layout;
    FwMeasurement *takes[2];
    FwLoudspeaker loudspeakers[2];
    size_t delays[2];
} Rig;

static FwLayout *crossover_at(const char *slope)
{
    FwError error;
    FwLayout *layout = fw_layout_new(&error);
    assert_ok(fw_layout_set(layout, 0, "highpass", slope, &error) &&
                  fw_layout_set(layout, 1, "from", "1", &error) &&
                  fw_layout_set(layout, 1, "lowpass", slope, &error),
              &error);
    return layout;
}

static void measure(Rig *rig, size_t main_delay, size_t subwoofer_delay)
{
    FW_SCRATCH(scratch);
    *rig = (Rig){crossover_at("80"), .delays = {main_delay, subwoofer_delay}};
    FwProfile *laid = fw_layout_apply(rig->layout, NULL, RATE_HZ, 1, 2, NULL);
    for (size_t n = 0; n < 2; n++) {
        rig->takes[n] = fw_measurement_from_impulse(
            fw_profile_impulse(&scratch, laid, n, FW_ALL_STAGES, FRAMES), FRAMES, RATE_HZ,
            (double)rig->delays[n] / RATE_HZ, NULL);
        rig->takes[n]->time_base = FW_TIME_COMMON;
        fw_take_record_crossover(rig->takes[n], laid, n);
        rig->loudspeakers[n] = (FwLoudspeaker){(const FwMeasurement *const *)&rig->takes[n], 1};
    }
    fw_profile_free(laid);
}

static void change_crossover(Rig *rig, const char *slope)
{
    fw_layout_free(rig->layout);
    rig->layout = crossover_at(slope);
}

static void release(Rig *rig)
{
    fw_layout_free(rig->layout);
    fw_measurement_free(rig->takes[0]);
    fw_measurement_free(rig->takes[1]);
}

static FwProfile *design(const Rig *rig, FwError *error)
{
    FwDesignOptions options = fw_design_defaults();
    snprintf(options.target, sizeof options.target, "flat");
    FwProfile *own =
        fw_design(&(FwDesignRequest){&options, rig->loudspeakers, 2, .layout = rig->layout}, error);
    FwProfile *laid = own ? fw_layout_apply(rig->layout, own, RATE_HZ, 1, 2, error) : NULL;
    fw_profile_free(own);
    return laid;
}

static double heard_db(const Rig *rig, const FwProfile *profile, double hz)
{
    double complex sum = 0;
    for (size_t n = 0; n < 2; n++) {
        double complex sent;
        fw_profile_transfer(profile, 0, n, FW_ALL_STAGES, &hz, 1, &sent);
        sum += sent * cexp(-I * FW_TWO_PI * hz * (double)rig->delays[n] / RATE_HZ);
    }
    return fw_gain_to_db(cabs(sum));
}

static void check_flat(const Rig *rig, FwProfile *profile, const FwError *error)
{
    assert_ok(profile != NULL, error);
    for (int step = 0; step < 36; step++) {
        assert_near(heard_db(rig, profile, 25 * exp2(step / 6.0)), heard_db(rig, profile, 1000),
                    0.3);
    }
    fw_profile_free(profile);
}

TEST(the_prediction_shows_the_hole_that_a_late_subwoofer_digs)
{
    FW_SCRATCH(scratch);
    FwError error;
    Rig rig;
    measure(&rig, 10, 35);
    FwProfile *laid = fw_layout_apply(rig.layout, NULL, RATE_HZ, 1, 2, &error);
    FwPrediction prediction;
    assert_ok(fw_prediction_make(&scratch, &(FwPredictionRequest){laid, rig.loudspeakers, 2, NULL},
                                 &prediction, &error),
              &error);
    assert_int_equal(prediction.count, 1);
    const FwSignalPrediction *sum = prediction.signals;
    /* A quarter of a cycle apart, two halves give 3 dB less than they would in phase. */
    assert_near(fw_curve_at(&sum->after.average, 80) + sum->after.level_db, -3.01, 0.1);
    assert_near(fw_curve_at(&sum->after.average, 120) + sum->after.level_db,
                heard_db(&rig, laid, 120), 0.1);
    assert_near(fw_curve_at(&sum->drive[1], 80), -6.02, 0.05);

    const float wire[] = {0, 0.5F, 0};
    FwMeasurement *take = fw_measurement_from_samples(wire, FW_COUNT(wire), 2 * RATE_HZ, &error);
    const FwHeard verified = fw_prediction_judge(&scratch, &prediction, 0, take);
    assert_near(verified.deviation_db, 0, 0.01);
    assert_near(verified.level_db, -6.02, 0.01);
    fw_measurement_free(take);
    fw_profile_free(laid);
    release(&rig);
}

TEST(with_a_common_time_a_subwoofer_is_waited_for_however_late)
{
    FwError error;
    const size_t delays[] = {RATE_HZ * 180 / 1000, 2 * (size_t)RATE_HZ};
    for (size_t i = 0; i < FW_COUNT(delays); i++) {
        Rig rig;
        measure(&rig, 0, delays[i]);
        check_flat(&rig, design(&rig, &error), &error);
        release(&rig);
    }
}

TEST(takes_follow_a_change_of_crossover_as_far_as_they_cover_it)
{
    FwError error;
    Rig rig;
    measure(&rig, 10, 50);
    const char *const slopes[] = {"120", "60 lr8", "100 linear-phase"};
    for (size_t i = 0; i < FW_COUNT(slopes); i++) {
        change_crossover(&rig, slopes[i]);
        check_flat(&rig, design(&rig, &error), &error);
    }
    change_crossover(&rig, "500");
    assert_refused(design(&rig, &error) != NULL, &error, "channel 2 was measured through another");
    release(&rig);
}

TEST(the_library_designs_a_system_and_puts_its_crossover_in_the_profile)
{
    FwError error;
    Rig rig;
    measure(&rig, 10, 60);
    FwDesigner *designer = fw_designer_new();
    assert_refused(fw_designer_set_output(designer, 1, "kind", "horn", &error), &error, "not main");
    assert_ok(fw_designer_set(designer, "target", "flat", &error) &&
                  fw_designer_set_output(designer, 0, "highpass", "80", &error) &&
                  fw_designer_set_output(designer, 1, "from", "1", &error) &&
                  fw_designer_set_output(designer, 1, "lowpass", "80", &error) &&
                  fw_designer_add(designer, 0, rig.takes[0], &error) &&
                  fw_designer_add(designer, 1, rig.takes[1], &error),
              &error);
    FwProfile *profile = fw_designer_run(designer, &error);
    assert_true(profile && profile->input_count == 1);
    check_flat(&rig, profile, &error);
    fw_designer_free(designer);
    release(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_prediction_shows_the_hole_that_a_late_subwoofer_digs),
        cmocka_unit_test(with_a_common_time_a_subwoofer_is_waited_for_however_late),
        cmocka_unit_test(takes_follow_a_change_of_crossover_as_far_as_they_cover_it),
        cmocka_unit_test(the_library_designs_a_system_and_puts_its_crossover_in_the_profile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
