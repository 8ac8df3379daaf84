/* Least squares, roots, Levinson's recursion and LMS, on problems whose answers are known. */
#include "base/linear_algebra.h"
#include "base/random.h"
#include "design/linear/block_lms.h"
#include "support/check.h"

TEST(least_squares_fits_a_line_whatever_the_scale_of_its_columns)
{
    /* y = 1, 3, 2, 6 at x = 0 to 3 has the intercept 0.9 and the slope 1.4. */
    double matrix[] = {1e-20, 1e-20, 1e-20, 1e-20, 0, 1e9, 2e9, 3e9};
    double wanted[] = {1, 3, 2, 6};
    double solution[2];
    FwError error;
    assert_ok(fw_least_squares(matrix, wanted, 4, 2, solution, &error), &error);
    assert_near(solution[0] * 1e-20, 0.9, 1e-12);
    assert_near(solution[1] * 1e9, 1.4, 1e-12);
}

TEST(least_squares_shares_the_weight_between_equal_columns)
{
    double matrix[] = {1, 2, 3, 1, 2, 3, 0, 0, 0};
    double wanted[] = {2, 4, 6};
    double solution[3];
    FwError error;
    assert_ok(fw_least_squares(matrix, wanted, 3, 3, solution, &error), &error);
    assert_near(solution[0], 1, 1e-12);
    assert_near(solution[1], 1, 1e-12);
    assert_near(solution[2], 0, 0);
}

TEST(roots_are_found_and_a_missing_leading_term_is_refused)
{
    /* (z - 2) (z^2 + 2 z + 5) */
    double complex roots[3];
    FwError error;
    assert_ok(fw_polynomial_roots((double[]){1, 0, 1, -10}, 3, roots, &error), &error);
    for (size_t i = 0; i < 3; i++) {
        const double complex expected = cimag(roots[i]) == 0 ? 2 : -1 + 2 * I;
        assert_near(creal(roots[i]), creal(expected), 1e-12);
        assert_near(fabs(cimag(roots[i])), cimag(expected), 1e-12);
    }
    assert_near(cabs(roots[0] + roots[1] + roots[2]), 0, 1e-12);
    assert_refused(fw_polynomial_roots((double[]){0, 1, 1}, 2, roots, &error), &error, "roots");
}

TEST(levinson_solves_a_toeplitz_system_and_refuses_an_indefinite_one)
{
    enum {
        COUNT = 41
    };
    FwRandom random = {1};
    double correlation[COUNT];
    double wanted[COUNT];
    for (int i = 0; i < COUNT; i++) {
        correlation[i] = pow(0.9, i) * cos(0.7 * i);
        wanted[i] = fw_random_gaussian(&random);
    }
    double solution[COUNT];
    FwError error;
    assert_ok(fw_toeplitz_solve(correlation, wanted, COUNT, solution, &error), &error);
    for (int row = 0; row < COUNT; row++) {
        double sum = 0;
        for (int column = 0; column < COUNT; column++) {
            sum += correlation[row > column ? row - column : column - row] * solution[column];
        }
        assert_near(sum, wanted[row], 1e-10);
    }
    assert_refused(fw_toeplitz_solve((double[]){1, 2}, wanted, 2, solution, &error), &error,
                   "singular");
}

TEST(lms_identifies_a_filter_from_coloured_noise)
{
    enum {
        TAPS = 100,
        BLOCKS = 150,
        FRAMES = (BLOCKS + 1) * TAPS,
    };
    FW_SCRATCH(scratch);
    FwRandom random = {2};
    double *input = FW_TAKE(&scratch, double, FRAMES);
    double *output = FW_TAKE(&scratch, double, FRAMES);
    for (size_t n = TAPS; n < FRAMES; n++) {
        input[n] = 0.95 * input[n - 1] + fw_random_gaussian(&random);
        output[n] = 0.5 * input[n - 3] - 2 * input[n - (TAPS - 1)];
    }
    FwBlockLms lms = fw_block_lms_new(&scratch, TAPS);
    for (size_t block = 0; block < BLOCKS; block++) {
        fw_block_lms_learn(&lms, input + block * TAPS, output + (block + 1) * TAPS, 1);
    }
    for (size_t n = 0; n < TAPS; n++) {
        assert_near(lms.taps[n], n == 3 ? 0.5 : n == TAPS - 1 ? -2 : 0, 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(least_squares_fits_a_line_whatever_the_scale_of_its_columns),
        cmocka_unit_test(least_squares_shares_the_weight_between_equal_columns),
        cmocka_unit_test(roots_are_found_and_a_missing_leading_term_is_refused),
        cmocka_unit_test(levinson_solves_a_toeplitz_system_and_refuses_an_indefinite_one),
        cmocka_unit_test(lms_identifies_a_filter_from_coloured_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
