/* Level and phase by frequency, against the response that they were taken from. */
#include "base/numbers.h"
#include "engine/profile/fir.h"
#include "measure/phase_curve.h"
#include "support/check.h"

static const double rate_hz = 8000;
static const double direct_seconds = 0.012;

/** Inverted and late, with a bass echo that is stronger than it: far from minimum phase. */
static double complex echoed(double hz)
{
    const double complex echo = 1.6 * cexp(-I * FW_TWO_PI * hz * 0.02) / (1 + I * hz / 60);
    return -cexp(-I * FW_TWO_PI * hz * direct_seconds) * (1 + echo);
}

/** The same, with a phase that no grid of these could follow above 400 Hz. */
static double complex reverberant(double hz)
{
    return echoed(hz) * cexp(I * (hz > 400 ? 1.9 * sin(hz * hz) : 0));
}

static double complex without_phase(double hz)
{
    return cabs(echoed(hz));
}

static FwMeasurement *measure(double complex (*response)(double hz), double points_per_octave)
{
    FwCurve level = fw_curve_new_octaves(10, 3500, points_per_octave);
    FwCurve phase = fw_curve_copy(&level);
    for (size_t i = 0; i < level.count; i++) {
        level.value[i] = fw_gain_to_db(cabs(response(level.hz[i])));
        phase.value[i] = carg(response(level.hz[i])) * 180 / M_PI;
    }
    FwError error;
    FwMeasurement *measurement =
        fw_measurement_from_level_and_phase(&level, &phase, rate_hz, &error);
    assert_ok(measurement != NULL, &error);
    fw_curve_free(&level);
    fw_curve_free(&phase);
    return measurement;
}

static double complex response_at(const FwMeasurement *measurement, double hz)
{
    const FwFir taps = {fw_measurement_impulse(measurement), measurement->response.frames};
    return fw_fir_response(taps, hz, rate_hz) *
           cexp(-I * FW_TWO_PI * hz * measurement->start_seconds);
}

TEST(the_response_keeps_its_phase_and_its_time)
{
    FwMeasurement *measurement = measure(echoed, 96);
    assert_false(measurement->magnitude_only);
    assert_near(measurement->arrival_seconds, direct_seconds, 1 / rate_hz);
    for (int hz = 20; hz < 1000; hz += 7) {
        assert_at_most(cabs(response_at(measurement, hz) - echoed(hz)), 0.04);
    }
    fw_measurement_free(measurement);
}

TEST(a_phase_that_cannot_be_followed_leaves_the_bass_and_the_arrival)
{
    FwMeasurement *measurement = measure(reverberant, 96);
    assert_near(measurement->arrival_seconds, direct_seconds, 1 / rate_hz);
    for (int hz = 20; hz < 300; hz += 7) {
        assert_at_most(cabs(response_at(measurement, hz) - echoed(hz)), 0.04);
    }
    for (int hz = 1000; hz < 3000; hz += 170) {
        assert_at_most(cabs(response_at(measurement, hz) - echoed(hz)), 0.15);
    }
    fw_measurement_free(measurement);
}

TEST(a_column_of_zeros_is_no_phase)
{
    FwMeasurement *measurement = measure(without_phase, 12);
    assert_true(measurement->magnitude_only);
    fw_measurement_free(measurement);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_response_keeps_its_phase_and_its_time),
        cmocka_unit_test(a_phase_that_cannot_be_followed_leaves_the_bass_and_the_arrival),
        cmocka_unit_test(a_column_of_zeros_is_no_phase),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
