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
    const FwProduct product = {.signals = (const float *[]){spectrum},
                               .batch = 1,
                               .filter = response,
                               .partitions = 1,
                               .terms = 1,
                               .to = spectrum};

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

/** Spectra are vectors of real and imaginary parts in turn. */
static double complex bin_of(const float *spectrum, size_t bin, size_t lanes)
{
    const size_t at = bin + bin / lanes * lanes;
    return spectrum[at] + I * (double)spectrum[at + lanes];
}

static void check_products(const FwKernels *kernels, size_t batch)
{
    FW_SCRATCH(scratch);
    const size_t lanes = kernels->tile_frames / FW_TILE_VECTORS;
    const size_t bins = 2 * kernels->tile_frames;
    const size_t piece = kernels->tile_frames / batch;
    const float *signals[8];
    for (size_t i = 0; i < FW_COUNT(signals); i++) {
        signals[i] = uniform_noise(&scratch, 2 * bins, i);
    }
    const FwProduct p = {.signals = signals,
                         .batch = batch,
                         .filter = uniform_noise(&scratch, 2 * bins * 6, 10),
                         .partitions = 6,
                         .terms = 5,
                         .from = uniform_noise(&scratch, 2 * bins * batch, 11),
                         .to = FW_TAKE(&scratch, float, 2 * bins * batch),
                         .stride = 2 * bins};
    kernels->multiply(&p, 0, 2);

    for (size_t i = 0; i < batch * bins; i++) {
        const size_t bin = i % bins;
        double complex truth = bin_of(p.from, i, lanes);
        for (size_t term = 0; term < p.terms; term++) {
            const size_t place = (bin / piece * p.partitions + term) * piece + bin % piece;
            truth += bin_of(signals[term + batch - 1 - i / bins], bin, lanes) *
                     bin_of(p.filter, place, lanes);
        }
        assert_at_most(cabs(bin_of(p.to, i, lanes) - truth), 2e-6);
    }
}

TEST(products_add_to_the_sums_of_each_block_of_a_batch)
{
    const FwKernels *kernels;
    for (size_t k = 0; (kernels = fw_kernels_available(k)); k++) {
        for (size_t batch = 1; batch <= 4; batch *= 2) {
            check_products(kernels, batch);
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
        cmocka_unit_test(products_add_to_the_sums_of_each_block_of_a_batch),
        cmocka_unit_test(the_environment_forces_a_kernel),
#if defined(__x86_64__) || defined(__aarch64__)
        cmocka_unit_test(vector_kernels_come_before_plain_c),
#endif
        cmocka_unit_test(denormals_are_flushed_only_within_the_scope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
