/* Reading a high-pass off a crossover, and what may take a remembered one's place. */
#include "support/check.h"

#include "engine/profile/protection.h"

enum {
    RATE_HZ = 48000
};

/** Either line may be NULL. */
static FwLayout *layout_of(const char *high_pass, const char *low_pass)
{
    FwError error;
    FwLayout *layout = fw_layout_new(&error);
    assert_ok(!high_pass || fw_layout_set(layout, 0, "highpass", high_pass, &error), &error);
    assert_ok(!low_pass || fw_layout_set(layout, 0, "lowpass", low_pass, &error), &error);
    return layout;
}

static FwProfile *profile_of(const char *high_pass, const char *low_pass)
{
    FwError error;
    FwLayout *layout = layout_of(high_pass, low_pass);
    FwProfile *profile = fw_layout_apply(layout, NULL, RATE_HZ, 1, 1, &error);
    assert_ok(profile != NULL, &error);
    fw_layout_free(layout);
    return profile;
}

static FwProtection learnt_from(const char *high_pass, const char *low_pass)
{
    FwProtection protection = {0};
    FwProfile *profile = profile_of(high_pass, low_pass);
    fw_protection_learn(&protection, profile);
    fw_profile_free(profile);
    return protection;
}

static FwIntervention fate_of(const FwProtection *protection, const char *high_pass)
{
    FwError error;
    FwProfile *profile = profile_of(high_pass, NULL);
    FwProtectedLayout how = {protection, layout_of(NULL, NULL), FW_ENTRY_INPUTS, 1, 1, {0}};
    FwProfile *laid = fw_protection_lay_out(&how, profile, RATE_HZ, &error);
    assert_ok(laid != NULL, &error);
    fw_profile_free(laid);
    fw_profile_free(profile);
    fw_layout_free(how.layout);
    return how.interventions[0];
}

TEST(every_slope_is_read_back_as_it_was_written)
{
    const char *const lines[] = {"200 lr2",  "200 bw1",  "200 lr4",   "350 bw3",  "2000 lr4",
                                 "2500 bw2", "3000 lr8", "5000 lr16", "12000 bw4"};
    for (size_t i = 0; i < FW_COUNT(lines); i++) {
        char text[FW_SLOPE_TEXT_SIZE];
        fw_protection_spell(learnt_from(lines[i], NULL).high_passes[0], text);
        assert_string_equal(text, lines[i]);
    }
    const FwSlope taps = learnt_from("2000 linear-phase lr8", NULL).high_passes[0];
    assert_true(taps.hz == 2000 && taps.order == 8);
}

TEST(a_midrange_is_remembered_and_bass_management_is_not)
{
    assert_near(learnt_from("200 lr4", "800 lr4").high_passes[0].hz, 200, 15);
    assert_int_equal(learnt_from("195 lr4", NULL).high_passes[0].family, FW_SLOPE_NONE);
    assert_int_equal(learnt_from("20 bw4", "80 lr4").high_passes[0].family, FW_SLOPE_NONE);
    assert_int_equal(learnt_from(NULL, "2000 lr4").high_passes[0].family, FW_SLOPE_NONE);
}

TEST(neither_the_corner_nor_the_skirt_may_fall_by_over_an_octave)
{
    const FwProtection protection = learnt_from("2000 lr4", NULL);
    const char *const enough[] = {"2000 lr4", "1000 lr4", "1000 lr8", "2000 lr2", "4000 bw3"};
    const char *const too_little[] = {NULL, "900 lr4", "900 lr16", "1200 lr2", "2000 bw1"};
    for (size_t i = 0; i < FW_COUNT(enough); i++) {
        assert_int_equal(fate_of(&protection, enough[i]), FW_LEFT_ALONE);
        assert_int_equal(fate_of(&protection, too_little[i]), FW_HIGH_PASS_KEPT);
    }
}

TEST(a_line_lifts_it_only_when_it_is_new)
{
    FwLayout *low = layout_of("80", NULL);
    FwLayout *bare = layout_of(NULL, "5000");
    FwProtection protection = learnt_from("2000 lr4", NULL);
    fw_protection_follow_layout(&protection, low, low);
    fw_protection_follow_layout(&protection, low, bare);
    assert_true(protection.high_passes[0].hz == 2000);
    fw_protection_follow_layout(&protection, bare, low);
    assert_int_equal(protection.high_passes[0].family, FW_SLOPE_NONE);
    fw_layout_free(low);
    fw_layout_free(bare);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_slope_is_read_back_as_it_was_written),
        cmocka_unit_test(a_midrange_is_remembered_and_bass_management_is_not),
        cmocka_unit_test(neither_the_corner_nor_the_skirt_may_fall_by_over_an_octave),
        cmocka_unit_test(a_line_lifts_it_only_when_it_is_new),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
