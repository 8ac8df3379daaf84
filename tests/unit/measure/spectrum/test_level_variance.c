/* Thomas's variance, on rows whose variance is known in closed form. */
#include "base/numbers.h"
#include "measure/spectrum/level_variance.h"
#include "support/check.h"

/* A tap and an echo `a` times as strong ripple by about 8.686 a cos(w t) dB. */
static double ripple_variance(double echo)
{
    return fw_square(20 / M_LN10 * echo) / 2;
}

static FwMeasurement *ladder_with_echoes(const double *echoes, size_t rows)
{
    FwMeasurement *ladder = fw_measurement_new(48000, rows, 4096);
    for (size_t row = 0; row < rows; row++) {
        float *taps = fw_audio_channel(&ladder->response, row);
        taps[0] = 1 / (float)(row + 1);
        taps[48] = (float)echoes[row] * taps[0];
        ladder->levels[row].level_dbfs = 6 * (double)row - 30;
    }
    return ladder;
}

TEST(gain_does_not_count_and_a_common_shape_counts_only_in_the_whole)
{
    FwError error;
    FwMeasurement *ladder = ladder_with_echoes((const double[]){0.9, 0.02, 0.06}, 3);
    ladder->levels[0].lost = true;
    FwLevelVariance result;
    const FwVarianceOptions options = {.band_hz = {1000, 16000}};
    assert_ok(fw_level_variance(ladder, &options, &result, &error), &error);
    assert_int_equal(result.count, 2);
    assert_near(result.rows[0].level_dbfs, -24, 0);
    assert_near(result.rows[0].gain_db, fw_gain_to_db(0.5), 1e-3);
    assert_near(result.variance, (ripple_variance(0.02) + ripple_variance(0.06)) / 2, 1e-3);
    assert_near(result.level_variance, ripple_variance(0.02), 1e-3);

    const FwVarianceOptions too_high = {.band_hz = {30000, 40000}};
    assert_refused(fw_level_variance(ladder, &too_high, &result, &error), &error, "was measured");
    fw_measurement_free(ladder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gain_does_not_count_and_a_common_shape_counts_only_in_the_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
