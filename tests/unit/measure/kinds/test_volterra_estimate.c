/* Both estimators of Volterra kernels, on a system whose kernels are known. */
#include "support/check.h"
#include "support/known_volterra.h"

static void assert_recovered(FwKernelMethod method, bool gaussian)
{
    FW_SCRATCH(scratch);
    FwError error;
    const FwBursts bursts = known_system_bursts(&scratch, gaussian);
    FwVolterraKernels kernels = fw_volterra_kernels_new(44100, KNOWN_LENGTH, KNOWN_TAPS);
    assert_ok(fw_volterra_estimate(method, &bursts, KNOWN_TAPS, &kernels, &error), &error);
    const KernelErrors errors = known_system_errors(&kernels);
    assert_at_most(errors.linear, 0.001);
    assert_at_most(errors.quadratic, 0.01);
    fw_volterra_kernels_free(&kernels);
}

TEST(tick_recovers_gain_and_shape)
{
    assert_recovered(FW_KERNELS_TICK, true);
}

TEST(powers_does_so_from_noise_that_is_not_gaussian)
{
    assert_recovered(FW_KERNELS_POWERS, false);
}

TEST(too_few_bursts_are_refused)
{
    FwError error;
    FwVolterraKernels kernels = {.length = KNOWN_LENGTH, .spread = KNOWN_TAPS};
    assert_refused(fw_volterra_estimate(FW_KERNELS_POWERS, &(FwBursts){.count = 8}, KNOWN_TAPS,
                                        &kernels, &error),
                   &error, "8 bursts");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tick_recovers_gain_and_shape),
        cmocka_unit_test(powers_does_so_from_noise_that_is_not_gaussian),
        cmocka_unit_test(too_few_bursts_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
