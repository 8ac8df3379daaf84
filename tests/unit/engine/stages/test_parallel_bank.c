#include "support/check.h"
#include "support/convolution.h"

#include "base/random.h"
#include "engine/stages/parallel_bank.h"

static const double rate_hz = 192000;

/** Poles from 15 Hz up, each as wide as the gap to the next, with gains that alternate in sign. */
static FwSection *spaced_sections(FwScratch *scratch, size_t count, double poles_per_octave)
{
    FwSection *sections = FW_TAKE(scratch, FwSection, count);
    for (size_t k = 0; k < count; k++) {
        const double angle = FW_TWO_PI * 15 * exp2((double)k / poles_per_octave) / rate_hz;
        const double radius = exp(-angle * (exp2(1 / poles_per_octave) - 1) / 2);
        const double gain = (k % 2 ? -2 : 2) * (1 - radius);
        sections[k] = (FwSection){gain, -gain * radius, -2 * radius * cos(angle), radius * radius};
    }
    return sections;
}

static FwParallelBank *new_bank(const FwSection *sections, size_t count, FwFir fir)
{
    FwError error;
    FwParallelBank *bank = fw_parallel_bank_new(sections, count, fir, &error);
    assert_ok(bank, &error);
    return bank;
}

/** Direct form I, which rounds differently from the bank's form. */
static double *true_output(FwScratch *scratch, const FwSection *sections, size_t count, FwFir fir,
                           const float *input, size_t frames)
{
    double *output = FW_TAKE(scratch, double, frames);
    for (const FwSection *s = sections; s < sections + count; s++) {
        double x1 = 0;
        double y1 = 0;
        double y2 = 0;
        for (size_t n = 0; n < frames; n++) {
            const double y = s->b0 * input[n] + s->b1 * x1 - s->a1 * y1 - s->a2 * y2;
            x1 = input[n];
            y2 = y1;
            y1 = y;
            output[n] += y;
        }
    }
    for (size_t k = 0; k < fir.count; k++) {
        for (size_t n = k; n < frames; n++) {
            output[n] += (double)fir.taps[k] * input[n - k];
        }
    }
    return output;
}

static void check_every_kernel(const FwSection *sections, size_t count, FwFir fir,
                               const float *input, size_t frames, double limit_db)
{
    FW_SCRATCH(scratch);
    const double *truth = true_output(&scratch, sections, count, fir, input, frames);
    float *output = FW_TAKE(&scratch, float, frames);
    for (size_t k = 0; force_kernels(k); k++) {
        FwParallelBank *bank = new_bank(sections, count, fir);
        fw_parallel_bank_run(bank, input, output, frames);
        fw_parallel_bank_free(bank);
        double error_energy = 0;
        double true_energy = 0;
        for (size_t n = 0; n < frames; n++) {
            error_energy += fw_square(output[n] - truth[n]);
            true_energy += fw_square(truth[n]);
        }
        assert_at_most(10 * log10(error_energy / true_energy), limit_db);
    }
}

TEST(poles_down_to_15_hz_at_192_khz_stay_exact)
{
    FW_SCRATCH(scratch);
    const size_t frames = 192000;
    const FwSection *sections = spaced_sections(&scratch, 60, 24);
    float *input = uniform_noise(&scratch, frames, 1);
    check_every_kernel(sections, 60, (FwFir){0}, input, frames, -140);

    for (size_t n = 0; n < frames; n++) {
        input[n] = (float)(0.5 + 0.5 * sin(FW_TWO_PI * 15 * (double)n / rate_hz));
    }
    check_every_kernel(sections, 60, (FwFir){0}, input, frames, -140);
}

TEST(any_number_of_sections_sums_with_the_fir_part)
{
    FW_SCRATCH(scratch);
    const size_t counts[] = {0, 0, 1, 7, 32, 32, 33, 250};
    const size_t taps[] = {3, 1, 1, 700, 0, 2, 64, 65};
    const FwSection *sections = spaced_sections(&scratch, 250, 24);
    const float *input = uniform_noise(&scratch, 3001, 1);
    for (size_t i = 0; i < FW_COUNT(counts); i++) {
        const FwFir fir = noise_filter(&scratch, taps[i], 2);
        check_every_kernel(sections + 250 - counts[i], counts[i], fir, input, 3001, -125);
    }
}

TEST(the_split_changes_no_bit)
{
    FW_SCRATCH(scratch);
    const size_t frames = 5000;
    const size_t periods[] = {1, 48, 441, 480};
    float *whole = uniform_noise(&scratch, frames, 1);
    FwParallelBank *bank =
        new_bank(spaced_sections(&scratch, 60, 6), 60, noise_filter(&scratch, 300, 2));
    fw_parallel_bank_run(bank, whole, whole, frames);
    for (size_t i = 0; i < FW_COUNT(periods); i++) {
        fw_parallel_bank_reset(bank);
        float *split = uniform_noise(&scratch, frames, 1);
        for (size_t done = 0; done < frames; done += periods[i]) {
            fw_parallel_bank_run(bank, split + done, split + done,
                                 fw_min_size(periods[i], frames - done));
        }
        assert_memory_equal(split, whole, frames * sizeof *whole);
    }
    fw_parallel_bank_free(bank);
}

TEST(unstable_sections_are_refused)
{
    const FwSection unstable[] = {{1, 0, 0, 1}, {1, 0, -1, 0}, {1, 0, 1.6, 0.5}, {1, 0, 0, -1}};
    FwError error;
    for (size_t i = 0; i < FW_COUNT(unstable); i++) {
        const FwSection sections[] = {{1, 0, 0, 0}, unstable[i]};
        assert_refused(fw_parallel_bank_new(sections, 2, (FwFir){0}, &error), &error,
                       "section 2 is unstable");
    }
    assert_refused(fw_parallel_bank_new(&(FwSection){.a1 = NAN}, 1, (FwFir){0}, &error), &error,
                   "not finite");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poles_down_to_15_hz_at_192_khz_stay_exact),
        cmocka_unit_test(any_number_of_sections_sums_with_the_fir_part),
        cmocka_unit_test(the_split_changes_no_bit),
        cmocka_unit_test(unstable_sections_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
