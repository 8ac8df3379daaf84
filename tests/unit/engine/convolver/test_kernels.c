#include "support/check.h"
#include "support/convolution.h"

#include "base/numbers.h"
#include "engine/convolver/kernels/kernels.h"
#include "engine/realtime.h"

#include <complex.h>
#include <float.h>
#include <stdlib.h>

static const double error_limit_db = -125;

TEST(the_direct_form_equals_the_sum_of_products)
{
    FW_SCRATCH(scratch);
    const FwKernels *kernels;
    for (size_t k = 0; (kernels = fw_kernels_available(k)); k++) {
        const size_t taps = 2 * kernels->tile_frames;
        const size_t frames = 3 * kernels->tile_frames;
        const FwFir filter = noise_filter(&scratch, taps, 1);
        const float *input = uniform_noise(&scratch, taps + frames, 2) + taps;
        const float *parts[] = {uniform_noise(&scratch, frames, 3),
                                uniform_noise(&scratch, frames, 4)};
        float *output = FW_TAKE(&scratch, float, frames);
        kernels->direct(input, filter.taps, taps, parts, FW_COUNT(parts), output, frames);
        for (size_t n = 0; n < frames; n++) {
            double truth = (double)parts[0][n] + parts[1][n];
            for (size_t tap = 0; tap < taps; tap++) {
                truth += (double)filter.taps[tap] * *(input + n - tap);
            }
            assert_near(output[n], truth, 2e-6);
        }
    }
}

/** One block of overlap-save, with a filter of one partition. */
static double block_error_db(const FwKernels *kernels, size_t block)
{
    FW_SCRATCH(scratch);
    const FwFir filter = noise_filter(&scratch, block, 5);
    const float *input = uniform_noise(&scratch, 2 * block, 6);
    float *response = FW_TAKE(&scratch, float, 2 * block);
    float *spectrum = FW_TAKE(&scratch, float, 2 * block);
    float *output = FW_TAKE(&scratch, float, 2 * block);
    const FwProduct product = {.tiles = block / kernels->tile_frames,
                               .newest = spectrum,
                               .line = FW_TAKE(&scratch, float, 2 * block),
                               .depth = 1,
                               .filter = response,
                               .partitions = 1,
                               .terms = 1,
                               .sum = spectrum};

    kernels->forward(filter.taps, NULL, response, block);
    for (size_t half = 0; half < 2; half++) {
        kernels->forward(half ? input : NULL, input + half * block, spectrum, block);
        kernels->multiply(&product, 0, block / kernels->tile_frames);
        kernels->inverse(spectrum, output + half * block, block);
    }
    for (size_t n = 0; n < 2 * block; n++) {
        output[n] /= (float)block;
    }
    return convolution_error_db(filter, input, output, 2 * block, block / 64 | 1);
}

TEST(transforms_of_every_size_convolve)
{
    const FwKernels *kernels;
    for (size_t k = 0; (kernels = fw_kernels_available(k)); k++) {
        for (size_t block = kernels->tile_frames; block <= FW_MAX_BLOCK_FRAMES; block *= 2) {
            assert_at_most(block_error_db(kernels, block), error_limit_db);
        }
    }
}

/** Adds one tile's products in plain C. A tile is vectors of real and imaginary parts in turn. */
static void add_true_products(double complex *sum, const float *x, const float *h, size_t bins)
{
    const size_t lanes = bins / FW_TILE_VECTORS;
    for (size_t bin = 0; bin < bins; bin++) {
        const size_t at = bin + bin / lanes * lanes;
        sum[bin] += (x[at] + I * (double)x[at + lanes]) * (h[at] + I * (double)h[at + lanes]);
    }
}

static void check_tile(const float *tile, const double complex *truth, size_t bins)
{
    const size_t lanes = bins / FW_TILE_VECTORS;
    for (size_t bin = 0; bin < bins; bin++) {
        const size_t at = bin + bin / lanes * lanes;
        assert_at_most(cabs((tile[at] + I * (double)tile[at + lanes]) - truth[bin]), 2e-6);
    }
}

TEST(products_wrap_round_the_line_and_look_ahead)
{
    FW_SCRATCH(scratch);
    const size_t depth = 5;
    const FwKernels *kernels;
    for (size_t k = 0; (kernels = fw_kernels_available(k)); k++) {
        const size_t bins = kernels->tile_frames;
        const size_t floats = 2 * bins;
        const FwProduct p = {.tiles = 1,
                             .newest = uniform_noise(&scratch, floats, 1),
                             .line = uniform_noise(&scratch, depth * floats, 2),
                             .depth = depth,
                             .slot = 3,
                             .filter = uniform_noise(&scratch, depth * floats, 3),
                             .partitions = depth,
                             .terms = depth,
                             .sum = FW_TAKE(&scratch, float, floats),
                             .ahead = FW_TAKE(&scratch, float, 3 * floats),
                             .ahead_count = 3};
        kernels->multiply(&p, 0, 1);
        assert_memory_equal(p.line + p.slot * floats, p.newest, floats * sizeof(float));

        for (size_t lead = 0; lead <= p.ahead_count; lead++) {
            double complex *sum = FW_TAKE(&scratch, double complex, bins);
            for (size_t age = 0; age + lead < depth; age++) {
                add_true_products(sum, p.line + (p.slot + age) % depth * floats,
                                  p.filter + (age + lead) * floats, bins);
            }
            check_tile(lead == 0 ? p.sum : p.ahead + (lead - 1) * floats, sum, bins);
        }
    }
}

TEST(the_environment_forces_a_kernel)
{
    FwError error;
    for (size_t k = 0; force_kernels(k); k++) {
        assert_true(fw_kernels_choose(&error) == fw_kernels_available(k));
    }
    assert_true(fw_kernels_choose(&error) == fw_kernels_available(0));

    setenv("FLATWAVE_KERNEL", "altivec", 1);
    assert_refused(fw_kernels_choose(&error), &error, "\"altivec\", but this processor runs only");
    unsetenv("FLATWAVE_KERNEL");
}

#if defined(__x86_64__) || defined(__aarch64__)
TEST(vector_kernels_come_before_plain_c)
{
    assert_at_least((double)fw_kernels_available(0)->tile_frames, 4 * FW_TILE_VECTORS);
}
#endif

static __attribute__((noinline)) bool denormals_survive(void)
{
    volatile float least_normal = FLT_MIN;
    volatile float half = least_normal / 2;
    return half != 0;
}

TEST(denormals_are_flushed_only_within_the_scope)
{
    {
        FW_FLUSH_DENORMALS();
        assert_true(!denormals_survive());
    }
    assert_true(denormals_survive());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_direct_form_equals_the_sum_of_products),
        cmocka_unit_test(transforms_of_every_size_convolve),
        cmocka_unit_test(products_wrap_round_the_line_and_look_ahead),
        cmocka_unit_test(the_environment_forces_a_kernel),
#if defined(__x86_64__) || defined(__aarch64__)
        cmocka_unit_test(vector_kernels_come_before_plain_c),
#endif
        cmocka_unit_test(denormals_are_flushed_only_within_the_scope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
