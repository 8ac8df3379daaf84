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
    const FwSpectrumLine line = {FW_TAKE(&scratch, float, 2 * block), .depth = 1, .filled = 1};
    const FwProduct product = {.runs = &(FwPartitionRun){&line, 0, 1},
                               .run_count = 1,
                               .filter = response,
                               .ages = 1,
                               .sum = spectrum,
                               .batch = 1};

    kernels->forward(filter.taps, NULL, response, response, 1, block);
    for (size_t half = 0; half < 2; half++) {
        kernels->forward(half ? input : NULL, input + half * block, spectrum, line.spectra, 1,
                         block);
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

static void check_products(const FwKernels *kernels, size_t batch)
{
    FW_SCRATCH(scratch);
    const size_t bins = kernels->tile_frames;
    const size_t floats = 2 * bins;
    const FwSpectrumLine lines[] = {{uniform_noise(&scratch, 5 * floats, 1), 5, 3, 5},
                                    {uniform_noise(&scratch, 9 * floats, 2), 9, 8, 7}};
    const FwPartitionRun runs[] = {{&lines[0], 0, 5}, {&lines[1], 1, 1}, {&lines[1], 6, 3}};
    const FwProduct p = {.runs = runs,
                         .run_count = FW_COUNT(runs),
                         .filter = uniform_noise(&scratch, 9 * floats, 3),
                         .ages = SIZE_MAX,
                         .sum = FW_TAKE(&scratch, float, floats),
                         .batch = batch,
                         .ahead = FW_TAKE(&scratch, float, 3 * floats),
                         .spectrum_tiles = 1};
    kernels->multiply(&p, 0, 1);

    for (size_t lead = 0; lead < batch; lead++) {
        double complex *sum = FW_TAKE(&scratch, double complex, bins);
        const float *filter = p.filter;
        for (const FwPartitionRun *run = runs; run < runs + p.run_count; run++) {
            const FwSpectrumLine *line = run->line;
            for (size_t k = run->first; k < run->first + run->count; k++, filter += floats) {
                if (k >= lead && k - lead < line->filled) {
                    const size_t slot = (line->slot + k - lead) % line->depth;
                    add_true_products(sum, line->spectra + slot * floats, filter, bins);
                }
            }
        }
        check_tile(lead == 0 ? p.sum : p.ahead + (lead - 1) * floats, sum, bins);
    }
}

TEST(products_wrap_round_the_line_and_look_ahead)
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
        cmocka_unit_test(products_wrap_round_the_line_and_look_ahead),
        cmocka_unit_test(the_environment_forces_a_kernel),
#if defined(__x86_64__) || defined(__aarch64__)
        cmocka_unit_test(vector_kernels_come_before_plain_c),
#endif
        cmocka_unit_test(denormals_are_flushed_only_within_the_scope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
