/* Loudness compensation, against values of the ISO 226:2003 contours. */
#include "base/audio.h"
#include "base/numbers.h"
#include "engine/output/equal_loudness.h"
#include "engine/output/loudness.h"
#include "support/check.h"
#include "support/tones.h"

#define RATE_HZ 48000.0

static FwLoudnessSettings switched_on(void)
{
    FwLoudnessSettings settings = fw_loudness_defaults;
    settings.enabled = true;
    return settings;
}

static double gain_db(FwLoudnessSettings settings, double volume_db, double hz)
{
    FW_SCRATCH(scratch);
    Sound tone = with_tone(silence(&scratch, 1, RATE_HZ), hz, 1);
    FwLoudness *loudness = fw_loudness_new(RATE_HZ, 1, NULL);
    fw_loudness_run(loudness, &settings, volume_db, &tone.samples, tone.frames);
    fw_loudness_free(loudness);
    return fw_gain_to_db(cabs(tone_in(sound_from(tone, 0.5), hz)));
}

TEST(the_contours_have_the_published_values)
{
    assert_near(fw_contour_db(0, 40), 99.85, 0.01);  /* 20 Hz */
    assert_near(fw_contour_db(7, 40), 64.37, 0.01);  /* 100 Hz */
    assert_near(fw_contour_db(7, 80), 92.48, 0.01);  /* 100 Hz */
    assert_near(fw_contour_db(17, 60), 60.01, 0.01); /* 1 kHz */
    assert_near(fw_contour_db(28, 40), 51.49, 0.01); /* 12.5 kHz */
}

TEST(the_boost_is_the_difference_between_two_contours)
{
    FwLoudnessSettings settings = switched_on();
    settings.reference_db = -10;
    settings.max_boost_db = 24;
    for (size_t point = 0; point < FW_CONTOUR_POINTS; point += 4) {
        const double wanted_db = fw_contour_db(point, 50) - fw_contour_db(point, 80) + 30;
        assert_near(gain_db(settings, -40, fw_contour_hz[point]), wanted_db, 0.25);
    }
}

TEST(the_boost_stays_within_its_cap_and_the_headroom)
{
    FwLoudnessSettings settings = switched_on();
    settings.max_boost_db = 6;
    assert_near(gain_db(settings, -40, 40), 6, 0.1);
    settings.reference_db = 24;
    assert_near(gain_db(settings, -3, 40), 3, 0.1);
    assert_near(gain_db(settings, 2, 40), 0, 1e-6);
}

TEST(it_glides_in_and_out_and_then_touches_nothing)
{
    FW_SCRATCH(scratch);
    const FwLoudnessSettings settings = switched_on();
    const Sound tone = with_tone(silence(&scratch, 1, RATE_HZ), 50, 0.1);
    Sound output = sound_copy(&scratch, tone);
    Sound second_half = sound_from(output, 0.5);
    FwLoudness *loudness = fw_loudness_new(RATE_HZ, 1, NULL);
    fw_loudness_run(loudness, &settings, -40, &output.samples, second_half.frames);
    fw_loudness_run(loudness, &settings, 0, &second_half.samples, second_half.frames);
    fw_loudness_free(loudness);

    const double peak = fw_peak(output.samples, output.frames);
    assert_near(fw_gain_to_db(peak / 0.1), settings.max_boost_db, 0.5);
    for (const float *y = output.samples + 2; y < output.samples + output.frames; y++) {
        assert_at_most(fabsf(y[0] - 2 * y[-1] + y[-2]), 0.005 * peak);
    }
    assert_at_most(difference_db(sound_from(output, 0.7), sound_from(tone, 0.7)), -INFINITY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_contours_have_the_published_values),
        cmocka_unit_test(the_boost_is_the_difference_between_two_contours),
        cmocka_unit_test(the_boost_stays_within_its_cap_and_the_headroom),
        cmocka_unit_test(it_glides_in_and_out_and_then_touches_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
