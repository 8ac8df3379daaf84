/* The pole-zero split and the time-frequency time_window, against closed forms. */
#include "base/fft.h"
#include "design/analysis/time_window.h"
#include "design/linear/fir.h"
#include "design/linear/pole_zero.h"
#include "support/check.h"

enum {
    RATE_HZ = 44100,
    SIZE = 16384,
};

static const FwBand resonance = {FW_BAND_PEAK, 900, 6, 3};
static const FwBand crossover = {FW_BAND_ALL_PASS, 2500, 0, FW_BUTTERWORTH_Q};
static const FwBand slow = {FW_BAND_ALL_PASS, 100, 0, 2};

static double complex response_of(const FwBand *band, double hz)
{
    const FwBiquad biquad = fw_band_biquad(band, RATE_HZ);
    return fw_biquad_response(&biquad, hz, RATE_HZ);
}

static FwPoleZero model_loudspeaker(FwScratch *scratch, size_t order)
{
    const FwGrid grid = fw_grid_new(scratch, RATE_HZ);
    double complex *response = FW_TAKE(scratch, double complex, grid.count);
    for (size_t i = 0; i < grid.count; i++) {
        response[i] = response_of(&resonance, grid.hz[i]) * response_of(&crossover, grid.hz[i]) *
                      response_of(&slow, grid.hz[i]);
    }
    FwPoleZero model;
    FwError error;
    assert_ok(fw_pole_zero_fit(scratch, &grid, response, order, 1000, &model, &error), &error);
    return model;
}

TEST(the_split_gives_a_stable_inverse_and_the_all_pass_at_any_sufficient_order)
{
    static const size_t orders[] = {6, 55};
    for (size_t i = 0; i < FW_COUNT(orders); i++) {
        FW_SCRATCH(scratch);
        const FwPoleZero model = model_loudspeaker(&scratch, orders[i]);
        size_t count;
        const FwBiquad *inverse = fw_pole_zero_inverse(&scratch, &model, &count);
        const double complex *unwinding = fw_pole_zero_unwinding(&scratch, &model, SIZE);
        double complex first = 0;
        for (size_t k = 8; k < SIZE / 2; k += k / 8) {
            const double hz = (double)k * RATE_HZ / SIZE;
            double complex flattened = response_of(&resonance, hz);
            for (size_t section = 0; section < count; section++) {
                assert_true(fw_poles_are_stable(inverse[section].a1, inverse[section].a2));
                flattened *= fw_biquad_response(&inverse[section], hz, RATE_HZ);
            }
            first = first == 0 ? flattened : first;
            assert_at_most(cabs(flattened / first - 1), 1e-4);
            assert_at_most(
                cabs(unwinding[k] * response_of(&crossover, hz) * response_of(&slow, hz) - 1),
                1e-4);
        }
    }
}

/** The worst gain of the model's reversed all-pass, when only 70 taps come before its time 0. */
static double truncation_ripple_db(const FwPoleZero *model)
{
    FW_SCRATCH(scratch);
    const FwCut cut = {71, 70};
    const double *taps =
        fw_fir_cut(&scratch, fw_pole_zero_unwinding(&scratch, model, SIZE), SIZE, cut);
    const double complex *bins = fw_fft(&scratch, taps, cut.taps, SIZE);
    double worst_db = 0;
    for (size_t k = 0; k < fw_fft_bins(SIZE); k++) {
        worst_db = fmax(worst_db, fabs(fw_gain_to_db(cabs(bins[k]))));
    }
    return worst_db;
}

TEST(a_truncated_all_pass_harms_the_magnitude_unless_slow_pairs_are_dropped)
{
    FW_SCRATCH(scratch);
    FwPoleZero model = model_loudspeaker(&scratch, 6);
    assert_int_equal(model.lagging.count, 2);
    assert_at_least(truncation_ripple_db(&model), 3);

    assert_true(fw_pole_zero_drop_slowest(&model));
    assert_at_most(truncation_ripple_db(&model), 0.01);
    const size_t bin = 1000;
    const double complex left = fw_pole_zero_unwinding(&scratch, &model, SIZE)[bin] *
                                response_of(&crossover, (double)bin * RATE_HZ / SIZE);
    assert_at_most(cabs(left - 1), 1e-6);
}

/** What is left of a steady sine `seconds` after the arrival. */
static double kept_db(const FwTimeWindow *time_window, double hz, double seconds)
{
    FW_SCRATCH(scratch);
    float *sound = FW_TAKE(&scratch, float, SIZE);
    for (size_t n = 0; n < SIZE; n++) {
        sound[n] = (float)sin(FW_TWO_PI * hz * (double)n / RATE_HZ);
    }
    fw_time_window_apply(time_window, sound, SIZE, 0, RATE_HZ);

    /* Two neighbouring samples of a sine give its amplitude. */
    const float *at = sound + fw_seconds_to_frames(seconds, RATE_HZ);
    const double angle = FW_TWO_PI * hz / RATE_HZ;
    return fw_gain_to_db(hypot(at[0], (at[1] - at[0] * cos(angle)) / sin(angle)));
}

TEST(the_time_window_keeps_each_frequency_until_its_envelope_has_fallen_60_db)
{
    for (int halves = 0; halves <= 1; halves++) {
        const FwTimeWindow time_window = {.damping = 0.02, .slope = halves / 2.0};
        for (int octave = -1; octave <= 3; octave++) {
            const double hz = 1000 * exp2(octave);
            const double damping = time_window.damping * pow(hz / 1000, -time_window.slope);
            const double boundary_seconds = 0.001 + log(1000) / (FW_TWO_PI * damping * hz);
            assert_near(kept_db(&time_window, hz, 0.5 * boundary_seconds), 0, 0.1);
            assert_between(kept_db(&time_window, hz, boundary_seconds), -15, -9);
            assert_at_most(kept_db(&time_window, hz, 2 * boundary_seconds), -60);
        }
    }
}

TEST(a_gate_keeps_every_frequency_for_the_same_time)
{
    const FwTimeWindow gate = {.gate_ms = 20};
    assert_near(kept_db(&gate, 200, 0.014), 0, 0.01);
    assert_near(kept_db(&gate, 9000, 0.014), 0, 0.01);
    assert_at_most(kept_db(&gate, 200, 0.0201), -200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_split_gives_a_stable_inverse_and_the_all_pass_at_any_sufficient_order),
        cmocka_unit_test(a_truncated_all_pass_harms_the_magnitude_unless_slow_pairs_are_dropped),
        cmocka_unit_test(the_time_window_keeps_each_frequency_until_its_envelope_has_fallen_60_db),
        cmocka_unit_test(a_gate_keeps_every_frequency_for_the_same_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
