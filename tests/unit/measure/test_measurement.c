#include "base/fft.h"
#include "base/numbers.h"
#include "format/measurement/measurement_file.h"
#include "format/measurement/measurement_json.h"
#include "measure/spectrum/smoothing.h"
#include "support/check.h"
#include "support/tones.h"

#include <stdlib.h>
#include <unistd.h>

static FwSpectrum power_law(FwScratch *scratch, double exponent)
{
    const FwSpectrum spectrum = {48000, 1 << 15, FW_TAKE(scratch, double, fw_fft_bins(1 << 15))};
    for (size_t k = 0; k < fw_fft_bins(spectrum.size); k++) {
        spectrum.power[k] = pow(fmax((double)k, 1), exponent);
    }
    return spectrum;
}

TEST(flat_stays_flat_and_a_slope_stays_in_place)
{
    FW_SCRATCH(scratch);
    const FwSpectrum flat = power_law(&scratch, 0);
    const FwSpectrum pink = power_law(&scratch, -1);
    const double widths[] = {1.0 / 48, 1.0 / 6, 0.5};
    for (size_t i = 0; i < FW_COUNT(widths); i++) {
        const double *level = fw_smooth(&scratch, &flat, widths[i]).power;
        const double *slope = fw_smooth(&scratch, &pink, widths[i]).power;
        for (size_t k = 0; k < fw_fft_bins(flat.size); k++) {
            assert_near(level[k], 1, 1e-12);
        }
        for (size_t k = 20; k < flat.size / 4; k++) {
            assert_near(fw_power_to_db(slope[k] / pink.power[k]), 0, 0.06);
        }
    }
}

TEST(the_window_is_as_wide_as_asked_at_half_its_height)
{
    FW_SCRATCH(scratch);
    const FwSpectrum line = power_law(&scratch, -100);
    line.power[2048] = 1;
    const double top = fw_smooth_at(&line, 3000, 1.0 / 3);
    assert_near(fw_smooth_at(&line, 3000 * exp2(1.0 / 6), 1.0 / 3) / top, 0.5, 0.02);
    assert_near(fw_smooth_at(&line, 3000 / exp2(1.0 / 6), 1.0 / 3) / top, 0.5, 0.02);
    assert_near(fw_smooth_at(&line, 3000 * exp2(0.34), 1.0 / 3) / top, 0, 1e-9);
}

/** The frequency response, with time counted as the measurement counts it. */
static double complex response_at(const FwMeasurement *measurement, double hz)
{
    double complex sum = 0;
    for (size_t n = 0; n < measurement->response.frames; n++) {
        const double seconds =
            measurement->start_seconds + (double)n / measurement->response.rate_hz;
        sum += fw_measurement_impulse(measurement)[n] * cexp(-I * FW_TWO_PI * hz * seconds);
    }
    return sum;
}

TEST(a_plain_response_loses_its_lead_in_and_shows_its_noise)
{
    FW_SCRATCH(scratch);
    const Sound sound = with_white_noise(silence(&scratch, 1.9, 48000), 1e-4, 1);
    sound.samples[48000] += 1;
    FwMeasurement *measurement =
        fw_measurement_from_impulse(sound.samples, sound.frames, 48000, -0.99, NULL);
    assert_near(measurement->arrival_seconds, 0.01, 1e-6);
    assert_near(fw_measurement_arrival_frames(measurement), 4800, 1.5);
    assert_near(fw_curve_at(&measurement->levels->snr, 4000), -fw_power_to_db(48000 * 1e-8), 1);
    fw_measurement_free(measurement);

    FwError error;
    assert_refused(fw_measurement_from_samples((float[4]){0}, 4, 48000, &error), &error, "silent");
    assert_refused(fw_measurement_from_samples((float[]){NAN}, 1, 48000, &error), &error, "NaN");
}

TEST(another_rate_keeps_gain_and_phase)
{
    FwMeasurement *original =
        fw_measurement_from_samples((float[]){1, 0.5F, -0.3F}, 3, 48000, NULL);
    const double rates_hz[] = {44100, 96000};
    for (size_t i = 0; i < FW_COUNT(rates_hz); i++) {
        FwMeasurement *converted = fw_measurement_at_rate(original, rates_hz[i]);
        for (int hz = 20; hz < 21000; hz *= 4) {
            assert_at_most(cabs(response_at(converted, hz) / response_at(original, hz) - 1), 2e-3);
        }
        fw_measurement_free(converted);
    }
    fw_measurement_free(original);
}

TEST(a_curve_gets_the_phase_of_the_filter_that_has_it)
{
    FwCurve curve = fw_curve_new_octaves(0.1, 24000, 48);
    for (size_t i = 0; i < curve.count; i++) {
        curve.value[i] = fw_gain_to_db(cabs(1 - 0.9 * cexp(-I * FW_TWO_PI * curve.hz[i] / 48000)));
    }
    FwMeasurement *measurement = fw_measurement_from_curve(&curve, 48000, NULL);
    assert_true(measurement->magnitude_only);
    assert_near(fw_measurement_impulse(measurement)[0], 1, 1e-3);
    assert_near(fw_measurement_impulse(measurement)[1], -0.9, 1e-3);
    fw_measurement_free(measurement);
    fw_curve_free(&curve);
}

TEST(a_version_1_file_loads_and_survives_a_copy_and_a_save)
{
    char path[] = "/tmp/flatwave-test-XXXXXX";
    close(mkstemp(path));
    FwError error;
    FwMeasurement *first = fw_measurement_load("tests/fixtures/measurement-1.wav", &error);
    assert_ok(first, &error);
    assert_int_equal(first->response.channels, 2);
    assert_near(first->levels[1].level_dbfs, -10, 0);
    assert_near(first->arrival_seconds, 0.01, 1e-5);
    assert_near(cabs(response_at(first, 1000)), 0.5, 1e-3);

    first->kernels = fw_volterra_kernels_new(2000, 64, 3);
    first->kernels.low_hz = 20;
    first->kernels.high_hz = 600;
    fw_volterra_diagonal(&first->kernels, 2)[63] = 0.25F;
    FwMeasurement *copy = fw_measurement_copy(first);
    assert_ok(fw_measurement_save(copy, path, &error), &error);
    FwMeasurement *second = fw_measurement_load(path, &error);
    unlink(path);
    assert_ok(second, &error);

    json_t *before = fw_measurement_describe(first);
    json_t *after = fw_measurement_describe(second);
    assert_true(json_equal(before, after));
    assert_memory_equal(first->response.samples, second->response.samples,
                        2 * first->response.frames * sizeof(float));
    assert_near(fw_volterra_diagonal(&second->kernels, 2)[63], 0.25, 0);
    json_decref(before);
    json_decref(after);
    fw_measurement_free(first);
    fw_measurement_free(copy);
    fw_measurement_free(second);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flat_stays_flat_and_a_slope_stays_in_place),
        cmocka_unit_test(the_window_is_as_wide_as_asked_at_half_its_height),
        cmocka_unit_test(a_plain_response_loses_its_lead_in_and_shows_its_noise),
        cmocka_unit_test(another_rate_keeps_gain_and_phase),
        cmocka_unit_test(a_curve_gets_the_phase_of_the_filter_that_has_it),
        cmocka_unit_test(a_version_1_file_loads_and_survives_a_copy_and_a_save),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
