/* The parts of the joint bass design's solver, against closed forms and plain differences. */
#include "base/numbers.h"
#include "base/random.h"
#include "design/bass/cost.h"
#include "design/bass/descent.h"
#include "design/bass/onset.h"
#include "design/bass/solve.h"
#include "support/check.h"

#include <string.h>

enum {
    SIDES = 2 /* Of inputs, loudspeakers and positions alike. */
};

static double rosenbrock(const void *context, const double *point, double *gradient)
{
    (void)context;
    const double bend = point[1] - fw_square(point[0]);
    gradient[0] = 2 * (point[0] - 1) - 400 * bend * point[0];
    gradient[1] = 200 * bend;
    return fw_square(point[0] - 1) + 100 * fw_square(bend);
}

static void unchanged(const void *context, const double *gradient, double *step)
{
    (void)context;
    memcpy(step, gradient, 2 * sizeof *step);
}

TEST(descent_finds_the_bottom_of_rosenbrocks_valley)
{
    double point[] = {-1.2, 1};
    fw_descend(&(FwDescent){2, NULL, rosenbrock, unchanged}, point, 1000);
    assert_near(point[0], 1, 1e-4);
    assert_near(point[1], 1, 1e-4);
}

/** Each loudspeaker reaches one position with a gain of 1, and the other later and with 0.5. */
static FwBassRoute crossed_route(FwScratch *scratch, size_t output)
{
    FwBassSpectrum *responses = FW_TAKE(scratch, FwBassSpectrum, SIDES);
    FwBassRoute route = {output, 1, 1, responses, .low_pass = fw_bass_low_pass(FW_REACH_HANDOVER)};
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        responses[output].at[k] = 1;
        responses[1 - output].at[k] =
            0.5 * fw_delay_at(fw_bass_hz(k), 0.004 * (double)(output + 1));
        route.ceiling[k] = 9 * fw_power(route.low_pass.at[k]);
        route.restraint[k] = route.effort[k] = route.doubt[k] = 1e-4;
    }
    return route;
}

static FwBassProblem crossed_problem(FwScratch *scratch)
{
    static const double weights[SIDES] = {0.4, 0.6};
    static double arrival_seconds[SIDES] = {0.03, 0.03};
    static FwBassMix both = {3, 1};
    FwBassInput *inputs = FW_TAKE(scratch, FwBassInput, SIDES);
    for (size_t i = 0; i < SIDES; i++) {
        inputs[i] = (FwBassInput){i,
                                  FW_TAKE(scratch, FwBassRoute, SIDES),
                                  SIDES,
                                  i * SIDES,
                                  arrival_seconds,
                                  .plain = FW_TAKE(scratch, FwBassSpectrum, SIDES)};
        for (size_t side = 0; side < SIDES; side++) {
            inputs[i].routes[side] = crossed_route(scratch, side);
            inputs[i].plain[side].at[100] = 1;
        }
        for (size_t k = 0; k < FW_BASS_BINS; k++) {
            inputs[i].wanted[k] =
                cabs(inputs[i].routes->low_pass.at[k] * fw_high_pass_at(fw_bass_hz(k), 20));
        }
    }
    return (FwBassProblem){inputs, SIDES, (size_t)SIDES * SIDES, &both, 1, SIDES, weights, 20, 20};
}

TEST(the_gradient_of_every_term_is_that_of_plain_differences)
{
    FW_SCRATCH(scratch);
    const FwBassProblem problem = crossed_problem(&scratch);
    const size_t count = fw_bass_tap_count(&problem);
    FwBassCost cost = fw_bass_cost_new(&scratch, &problem);
    cost.prices = (FwBassPrices){.level = 1, .waveform = 0.3, .late = 2, .early = 5};
    problem.inputs->routes->fixed.at[90] = 0.5;
    double *taps = FW_TAKE(&scratch, double, count);
    double *gradient = FW_TAKE(&scratch, double, count);
    double *unused = FW_TAKE(&scratch, double, count);
    FwRandom random = {1};
    for (size_t n = 0; n < count; n++) {
        /* Strong enough to pass the ceiling here and there. */
        taps[n] = 0.2 * fw_random_gaussian(&random);
    }
    fw_bass_cost(&cost, taps, gradient);
    for (size_t n = 0; n < count; n += 37) {
        const double step = 1e-6;
        taps[n] += step;
        const double above = fw_bass_cost(&cost, taps, unused);
        taps[n] -= 2 * step;
        const double below = fw_bass_cost(&cost, taps, unused);
        taps[n] += step;
        assert_near(gradient[n], (above - below) / (2 * step), 1e-5);
    }
}

TEST(two_loudspeakers_make_two_positions_flat)
{
    FW_SCRATCH(scratch);
    const FwBassProblem problem = crossed_problem(&scratch);
    const FwBassSolution solution = fw_bass_solve(&scratch, &problem);
    const FwBassRoute *routes = problem.inputs->routes;
    for (size_t k = 48; k <= 240; k += 4) {
        for (size_t p = 0; p < SIDES; p++) {
            double complex heard = 0;
            for (size_t n = 0; n < (size_t)SIDES * FW_BASS_TAPS; n++) {
                const FwBassRoute *route = &routes[n / FW_BASS_TAPS];
                heard += solution.taps[n] * route->low_pass.at[k] * route->responses[p].at[k] *
                         fw_delay_at(fw_bass_hz(k), (double)(n % FW_BASS_TAPS) / FW_BASS_RATE_HZ);
            }
            assert_near(fw_gain_to_db(cabs(heard) / problem.inputs->wanted[k]), 0, 0.15);
        }
    }
    assert_at_most(solution.figures.error_db, 0.1);
}

TEST(the_low_pass_is_causal_and_has_chebyshevs_magnitude)
{
    FW_SCRATCH(scratch);
    const FwBassSpectrum low_pass = fw_bass_low_pass(FW_REACH_BASS);
    for (size_t k = 16; k < 460; k += 16) {
        const double ripple = cosh(14 * acosh(294 / fw_bass_hz(k)));
        assert_near(fw_gain_to_db(cabs(low_pass.at[k])),
                    -fw_power_to_db(1 + fw_db_to_power(135) / fw_square(ripple)), 1e-6);
    }
    const double *samples = fw_fft_inverse(&scratch, low_pass.at, FW_BASS_SIZE);
    for (size_t n = FW_BASS_SIZE / 2; n < FW_BASS_SIZE; n++) {
        assert_near(samples[n], 0, 1e-7);
    }
}

TEST(a_subwoofers_onset_is_not_its_greatest_sample)
{
    FwBassSpectrum response;
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        response.at[k] = fw_delay_at(fw_bass_hz(k), 2.01) + 2 * fw_delay_at(fw_bass_hz(k), 2.04);
    }
    assert_near(fw_bass_onset_seconds(&response, 2.04), 2.01, 0.003);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(descent_finds_the_bottom_of_rosenbrocks_valley),
        cmocka_unit_test(the_gradient_of_every_term_is_that_of_plain_differences),
        cmocka_unit_test(two_loudspeakers_make_two_positions_flat),
        cmocka_unit_test(the_low_pass_is_causal_and_has_chebyshevs_magnitude),
        cmocka_unit_test(a_subwoofers_onset_is_not_its_greatest_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
