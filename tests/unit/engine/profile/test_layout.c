/* Crossovers, routing and the user's bands, from their lines of text to their response. */
#include "engine/profile/layout.h"
#include "engine/profile/response.h"
#include "support/check.h"
#include "support/engine_rig.h"

typedef struct Line {
    size_t output;
    const char *key;
    const char *value;
} Line;

static FwLayout *layout_of(const Line *lines)
{
    FwError error;
    FwLayout *layout = fw_layout_new(&error);
    for (const Line *line = lines; line->key; line++) {
        assert_ok(fw_layout_set(layout, line->output - 1, line->key, line->value, &error), &error);
    }
    return layout;
}

static FwProfile *lay(const FwProfile *profile, double rate_hz, const Line *lines)
{
    FwError error;
    FwLayout *layout = layout_of(lines);
    FwProfile *laid = fw_layout_apply(layout, profile, rate_hz, 2, 3, &error);
    assert_ok(laid != NULL, &error);
    fw_layout_free(layout);
    return laid;
}

#define LAY(profile, rate_hz, ...) lay(profile, rate_hz, (const Line[]){__VA_ARGS__, {0}})

static double complex response(const FwProfile *profile, size_t output, double hz)
{
    double complex value;
    fw_profile_response(profile, output - 1, FW_ALL_STAGES, &hz, 1, &value);
    return value;
}

static double level_db(const FwProfile *profile, size_t output, double hz)
{
    return fw_gain_to_db(cabs(response(profile, output, hz)));
}

static double test_hz(int step)
{
    return 20 * pow(1000, step / 30.0);
}

TEST(linkwitz_riley_ways_are_6_db_down_and_sum_flat)
{
    const char *const slopes[] = {"80 lr2", "80 Hz", "80 LR6", "0.08kHz lr8"};
    for (size_t i = 0; i < FW_COUNT(slopes); i++) {
        FwProfile *laid = LAY(NULL, 96000, {1, "highpass", slopes[i]}, {3, "lowpass", slopes[i]},
                              {3, "from", "1"}, {3, "polarity", i % 2 ? "normal" : "inverted"});
        assert_near(level_db(laid, 1, 80), -6.02, 0.01);
        assert_near(level_db(laid, 3, 800), -40 * ((double)i + 1), 0.1);
        for (int step = 0; step <= 30; step++) {
            assert_near(cabs(response(laid, 1, test_hz(step)) + response(laid, 3, test_hz(step))),
                        1, 1e-6);
        }
        fw_profile_free(laid);
    }
}

TEST(butterworth_slopes_follow_their_formula)
{
    FwProfile *laid = LAY(NULL, RIG_RATE, {1, "highpass", "100 bw3"}, {2, "lowpass", "100 bw4"});
    assert_near(level_db(laid, 1, 50), -fw_power_to_db(1 + 64), 0.01);
    assert_near(level_db(laid, 2, 200), -fw_power_to_db(1 + 256), 0.01);
    fw_profile_free(laid);
}

TEST(three_linear_phase_ways_sum_to_a_pure_delay)
{
    FwProfile *laid =
        LAY(NULL, RIG_RATE, {1, "lowpass", "200 linear-phase"}, {2, "highpass", "200 linear-phase"},
            {2, "lowpass", "2500 linear-phase lr8"}, {3, "highpass", "2500 linear-phase lr8"});
    const size_t latency = fw_profile_greatest_latency_frames(laid);
    assert_in_range(latency, 500, 800);
    assert_near(level_db(laid, 1, 200), -6.02, 0.01);
    assert_near(level_db(laid, 3, 1250), -48.65, 0.05);
    for (int step = 0; step <= 30; step++) {
        const double hz = test_hz(step);
        const double complex sum =
            response(laid, 1, hz) + response(laid, 2, hz) + response(laid, 3, hz);
        assert_at_most(cabs(sum - fw_unit_delay(hz * (double)latency, RIG_RATE)), 1e-5);
    }
    fw_profile_free(laid);
}

TEST(a_subwoofer_that_the_profile_lacks_keeps_in_level_and_in_step)
{
    FwProfile *stereo = fw_profile_new(RIG_RATE, 2, 2, NULL);
    const float taps[] = {0, 0, 0, 0.5F};
    assert_true(fw_profile_add(stereo, 0, fw_stage_fir(taps, 4), NULL) &&
                fw_profile_add(stereo, 1, fw_stage_fir(taps, 4), NULL));
    FwProfile *laid =
        LAY(stereo, RIG_RATE, {3, "from", "0.5*1 - 0.25 * 2"}, {3, "lowpass", "80 linear-phase"},
            {3, "gain", "+2dB"}, {2, "delay", "1 ms"});
    assert_true(laid->outputs[2].mix[0] == 0.5 && laid->outputs[2].mix[1] == -0.25);
    assert_near(level_db(laid, 3, 5), -4.02, 0.01);
    const size_t latency = fw_profile_latency_frames(laid, 0, FW_ALL_STAGES);
    assert_int_equal(fw_profile_latency_frames(laid, 1, FW_ALL_STAGES), latency + 48);
    assert_int_equal(fw_profile_latency_frames(laid, 2, FW_ALL_STAGES), latency);
    fw_profile_free(laid);
    fw_profile_free(stereo);
}

TEST(the_correction_is_kept_and_laying_twice_changes_nothing)
{
    const Line lines[] = {{1, "band", "peak 1000 Hz -3 dB q 2"},
                          {1, "band", "Low-Shelf-1 10 4"},
                          {2, "highpass", "500 linear-phase"},
                          {2, "gain", "-1"},
                          {3, "delay", "2"},
                          {0}};
    FwProfile *correction = PROFILE_OF(fw_stage_gain(0.1));
    FwProfile *once = lay(correction, RIG_RATE, lines);
    FwProfile *twice = lay(once, RIG_RATE, lines);
    assert_near(level_db(once, 1, 1000), -23, 0.01);
    for (size_t output = 1; output <= 3; output++) {
        assert_at_most(cabs(response(twice, output, 777) - response(once, output, 777)), 1e-12);
    }

    FwProfile *trimmed = LAY(once, RIG_RATE, {2, "gain", "-6"});
    assert_near(level_db(trimmed, 2, 100), level_db(once, 2, 100) - 5, 1e-6);
    FwProfile *opened = LAY(once, RIG_RATE, {2, "highpass", "none"});
    assert_near(level_db(opened, 2, 100), -21, 1e-6);
    FwProfile *all[] = {correction, once, twice, trimmed, opened};
    for (size_t i = 0; i < FW_COUNT(all); i++) {
        fw_profile_free(all[i]);
    }
}

TEST(a_driver_whose_band_the_rate_lacks_gets_nothing)
{
    FwProfile *laid =
        LAY(NULL, 22050, {1, "highpass", "12000 linear-phase"}, {2, "lowpass", "12000"});
    assert_true(response(laid, 1, 5000) == 0 && response(laid, 2, 5000) == 1);
    fw_profile_free(laid);
}

TEST(a_bad_line_is_refused_with_the_cause)
{
    static const char *const cases[][3] = {
        {"hipass", "80", "not one of from, highpass"},
        {"lowpass", "90", "two \"lowpass\" lines"},
        {"highpass", "", "expected the frequency in Hz at the end"},
        {"highpass", "80 lr3", "an order of 3"},
        {"highpass", "80 bw", "a slope such as"},
        {"highpass", "80 steep", "at \"steep\""},
        {"highpass", "3000", "must be below the lowpass"},
        {"highpass", "1,200", "no commas"},
        {"from", "1 + 65", "65 is not an input"},
        {"from", "1 * 0.5", "a factor comes first"},
        {"from", "1 2", "nothing more at \"2\""},
        {"gain", "nan", "expected the gain"},
        {"gain", "60", "from -60 to 24"},
        {"delay", "1 s", "nothing more"},
        {"polarity", "-1", "normal or inverted"},
        {"band", "bell 100 3", "not one of peak"},
        {"band", "peak 100 Hz q 2", "expected the gain"},
        {"band", "peak 100 -2,5", "no commas"},
        {"band", "notch 100 q 0", "the Q must be"},
    };
    FwError error;
    FwLayout *layout = layout_of((const Line[]){{1, "lowpass", "2000"}, {2, "from", "3"}, {0}});
    for (size_t i = 0; i < FW_COUNT(cases); i++) {
        assert_refused(fw_layout_set(layout, 0, cases[i][0], cases[i][1], &error), &error,
                       cases[i][2]);
    }
    assert_refused(fw_layout_apply(layout, NULL, RIG_RATE, 2, 2, &error), &error, "uses input 3");
    assert_refused(fw_layout_apply(layout, NULL, RIG_RATE, 3, 1, &error), &error, "an output 2");

    FwProfile *laid = fw_layout_apply(layout, NULL, RIG_RATE, 3, 2, &error);
    assert_true(laid->outputs[0].stage_count == 1 && fw_output_input_count(laid->outputs) == 1);
    fw_profile_free(laid);
    fw_layout_free(layout);
}

TEST(a_line_takes_from_a_tweeter_only_what_it_replaces)
{
    const char *const slopes[] = {"2000", "2000 linear-phase"};
    for (size_t i = 0; i < FW_COUNT(slopes); i++) {
        FwProfile *own = LAY(NULL, RIG_RATE, {2, "highpass", slopes[i]}, {2, "gain", "-10"},
                             {2, "polarity", "inverted"}, {2, "delay", "1"});
        const double complex before = response(own, 2, 200);
        FwProfile *capped = LAY(own, RIG_RATE, {2, "lowpass", "20000"});
        assert_at_most(cabs(response(capped, 2, 200) / before - 1), 0.02);
        FwProfile *upright = LAY(own, RIG_RATE, {2, "polarity", "normal"});
        assert_at_most(cabs(response(upright, 2, 200) / before + 1), 1e-9);
        FwProfile *quieter = LAY(own, RIG_RATE, {2, "gain", "-30"});
        assert_at_most(cabs(response(quieter, 2, 200) / before - 0.1), 1e-9);

        FwProfile *moved = LAY(own, RIG_RATE, {2, "highpass", "1000 linear-phase"});
        assert_near(level_db(moved, 2, 1000), -16.02, 0.01);
        assert_int_equal(fw_profile_latency_frames(moved, 1, FW_ALL_STAGES),
                         fw_profile_latency_frames(moved, 0, FW_ALL_STAGES) + 48);
        FwProfile *all[] = {own, capped, upright, quieter, moved};
        for (size_t k = 0; k < FW_COUNT(all); k++) {
            fw_profile_free(all[k]);
        }
    }
}

TEST(a_filter_with_two_edges_goes_only_when_both_are_replaced)
{
    FwProfile *own = LAY(NULL, RIG_RATE, {1, "highpass", "500 linear-phase"},
                         {1, "lowpass", "4000 linear-phase"});
    FwProfile *one = LAY(own, RIG_RATE, {1, "lowpass", "none"});
    assert_near(level_db(one, 1, 100), level_db(own, 1, 100), 1e-9);
    FwProfile *both = LAY(own, RIG_RATE, {1, "lowpass", "none"}, {1, "highpass", "none"});
    assert_true(response(both, 1, 100) == 1 && response(both, 2, 100) == 1);
    fw_profile_free(own);
    fw_profile_free(one);
    fw_profile_free(both);
}

TEST(a_band_leaves_the_timing_of_the_profiles_own_crossover_alone)
{
    FwProfile *own = fw_profile_new(RIG_RATE, 2, 2, NULL);
    const float slow_rise[] = {0.1F, 0.2F, 0.4F, 0.3F};
    assert_true(
        fw_profile_add(own, 0, fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_fir(slow_rise, 4)), NULL));
    FwProfile *laid = LAY(own, RIG_RATE, {1, "band", "peak 50 -3"});
    assert_true(response(laid, 2, 1000) == 1);
    fw_profile_free(own);
    fw_profile_free(laid);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linkwitz_riley_ways_are_6_db_down_and_sum_flat),
        cmocka_unit_test(butterworth_slopes_follow_their_formula),
        cmocka_unit_test(three_linear_phase_ways_sum_to_a_pure_delay),
        cmocka_unit_test(a_subwoofer_that_the_profile_lacks_keeps_in_level_and_in_step),
        cmocka_unit_test(the_correction_is_kept_and_laying_twice_changes_nothing),
        cmocka_unit_test(a_driver_whose_band_the_rate_lacks_gets_nothing),
        cmocka_unit_test(a_bad_line_is_refused_with_the_cause),
        cmocka_unit_test(a_line_takes_from_a_tweeter_only_what_it_replaces),
        cmocka_unit_test(a_filter_with_two_edges_goes_only_when_both_are_replaced),
        cmocka_unit_test(a_band_leaves_the_timing_of_the_profiles_own_crossover_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
