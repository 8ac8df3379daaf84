#include "ctl/audio/conversions.h"
#include "engine/profile/convert.h"
#include "support/check.h"

static FwProfile *echo(void)
{
    const float taps[200] = {[60] = 0.5F, [140] = 0.25F};
    FwProfile *profile = fw_profile_new(48000, 1, 1, NULL);
    assert_true(fw_profile_add(profile, 0, fw_stage_fir(taps, FW_COUNT(taps)), NULL));
    return profile;
}

TEST(a_rate_is_converted_ahead_once_and_as_it_would_be_afresh)
{
    FwProfile *profile = echo();
    FwConversions conversions = {NULL};
    fw_conversions_reset(&conversions, profile);
    const FwRateSet rates = 7; /* 44.1, 48 and 96 kHz. */
    for (int call = 0; call < 5; call++) {
        fw_conversions_make_one(&conversions, rates);
    }
    const FwProfile *ahead = conversions.kept[2];
    assert_true(conversions.kept[0] && !conversions.kept[1] && ahead && !conversions.kept[3]);
    assert_ptr_equal(fw_conversions_find(&conversions, profile, 96000), ahead);

    FwProfile *afresh = fw_profile_at_rate(profile, 96000, NULL);
    const FwFir fir = afresh->outputs[0].stages[0].fir;
    assert_int_equal(ahead->outputs[0].stages[0].fir.count, fir.count);
    assert_memory_equal(ahead->outputs[0].stages[0].fir.taps, fir.taps, fir.count * sizeof(float));
    fw_conversions_reset(&conversions, NULL);
    fw_profile_free(afresh);
    fw_profile_free(profile);
}

TEST(no_other_profile_is_given_the_conversions)
{
    FwProfile *profile = echo();
    FwProfile *other = echo();
    FwConversions conversions = {NULL};
    fw_conversions_reset(&conversions, profile);
    assert_true(fw_conversions_find(&conversions, profile, 44100)->rate_hz == 44100);
    assert_ptr_equal(fw_conversions_find(&conversions, other, 44100), other);
    assert_ptr_equal(fw_conversions_find(&conversions, profile, 50000), profile);
    assert_null(fw_conversions_find(&conversions, NULL, 44100));
    fw_conversions_reset(&conversions, other);
    assert_ptr_equal(fw_conversions_find(&conversions, profile, 44100), profile);
    fw_conversions_reset(&conversions, NULL);
    fw_profile_free(other);
    fw_profile_free(profile);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rate_is_converted_ahead_once_and_as_it_would_be_afresh),
        cmocka_unit_test(no_other_profile_is_given_the_conversions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
