#include "support/check.h"
#include "support/convolution.h"

#include "base/random.h"
#include "engine/convolver/fir_matrix.h"
#include "engine/convolver/rate_split.h"

#include <string.h>

enum {
    BUFFERS = 5,
    FRAMES = 24000,
};

static const double rounding_limit_db = -125;
static const double low_rate_limit_db = -120;

typedef struct Paths {
    const FwFirPath *items;
    size_t count;
} Paths;

#define PATHS(array) ((Paths){array, FW_COUNT(array)})

typedef struct Buffers {
    float *of[BUFFERS];
} Buffers;

static Buffers noises(FwScratch *scratch, uint64_t seed)
{
    Buffers buffers;
    for (size_t i = 0; i < BUFFERS; i++) {
        buffers.of[i] = uniform_noise(scratch, FRAMES, seed + i);
    }
    return buffers;
}

static FwFirMatrix *new_matrix(Paths paths, size_t period_frames)
{
    FwError error;
    const FwConvolverOptions options = {.period_frames = period_frames};
    FwFirMatrix *matrix = fw_fir_matrix_new(paths.items, paths.count, &options, &error);
    assert_ok(matrix, &error);
    return matrix;
}

/** A `call_frames` of 0 gives calls of random lengths. */
static void run(FwFirMatrix *matrix, Buffers inputs, Buffers outputs, size_t call_frames)
{
    FwRandom random = {1};
    for (size_t done = 0, frames; done < FRAMES; done += frames) {
        frames = fw_min_size(call_frames ? call_frames : (size_t)(fw_random_bits(&random) % 700),
                             FRAMES - done);
        const float *from[BUFFERS];
        float *to[BUFFERS];
        for (size_t i = 0; i < BUFFERS; i++) {
            from[i] = inputs.of[i] + done;
            to[i] = outputs.of[i] + done;
        }
        fw_fir_matrix_run(matrix, from, to, frames);
    }
}

static double true_sample(Paths paths, Buffers inputs, size_t output, size_t frame)
{
    double sum = 0;
    for (const FwFirPath *path = paths.items; path < paths.items + paths.count; path++) {
        for (size_t k = 0; path->output == output && k < path->fir.count && k <= frame; k++) {
            sum += (double)path->fir.taps[k] * inputs.of[path->input][frame - k];
        }
    }
    return sum;
}

static void check_outputs(Paths paths, Buffers inputs, Buffers outputs, double limit_db)
{
    for (size_t output = 0; output < BUFFERS; output++) {
        double error = 0;
        double energy = 0;
        for (size_t n = 0; n < FRAMES; n += 211) {
            const double truth = true_sample(paths, inputs, output, n);
            error += fw_square(outputs.of[output][n] - truth);
            energy += fw_square(truth);
        }
        if (energy > 0) {
            assert_at_most(10 * log10(error / energy), limit_db);
        }
    }
}

static void check_on_each_kernel(Paths paths, Buffers inputs, double limit_db)
{
    const size_t periods[][2] = {{128, 128}, {256, 100}, {441, 441}};
    for (size_t k = 0; force_kernels(k); k++) {
        for (size_t i = 0; i < FW_COUNT(periods); i++) {
            FW_SCRATCH(scratch);
            const Buffers outputs = noises(&scratch, 100);
            FwFirMatrix *matrix = new_matrix(paths, periods[i][0]);
            run(matrix, inputs, outputs, periods[i][1]);
            fw_fir_matrix_free(matrix);
            check_outputs(paths, inputs, outputs, limit_db);
        }
    }
}

static FwFir with_zeros(FwScratch *scratch, FwFir fir, size_t first, size_t end)
{
    float *taps = memcpy(FW_TAKE(scratch, float, fir.count), fir.taps, fir.count * sizeof(float));
    memset(taps + first, 0, (end - first) * sizeof *taps);
    return (FwFir){taps, fir.count};
}

static FwFir plus(FwScratch *scratch, FwFir longer, FwFir shorter, double gain)
{
    float *taps = FW_TAKE(scratch, float, longer.count);
    for (size_t n = 0; n < longer.count; n++) {
        taps[n] = (float)(longer.taps[n] + (n < shorter.count ? gain * shorter.taps[n] : 0));
    }
    return (FwFir){taps, longer.count};
}

TEST(each_output_is_the_sum_of_its_paths)
{
    FW_SCRATCH(scratch);
    const FwFirPath paths[] = {
        {3, 0, noise_filter(&scratch, 9000, 1)},
        {1, 4, noise_filter(&scratch, 700, 2)},
        {0, 2, noise_filter(&scratch, 3, 3)},
        {0, 0, with_zeros(&scratch, noise_filter(&scratch, 7000, 4), 0, 2900)},
        {3, 2, with_zeros(&scratch, noise_filter(&scratch, 12000, 5), 200, 11000)},
        {3, 0, noise_filter(&scratch, 1500, 6)},
    };
    check_on_each_kernel(PATHS(paths), noises(&scratch, 1), rounding_limit_db);
}

TEST(an_input_may_fall_silent_and_come_back)
{
    FW_SCRATCH(scratch);
    const FwFirPath paths[] = {{0, 0, noise_filter(&scratch, 3000, 1)},
                               {1, 0, noise_filter(&scratch, 900, 2)},
                               {1, 1, noise_filter(&scratch, 3000, 3)}};
    const Buffers inputs = noises(&scratch, 1);
    memset(inputs.of[0], 0, 777 * sizeof(float));
    memset(inputs.of[0] + 2000, 0, 9001 * sizeof(float));
    memset(inputs.of[1] + 1500, 0, 11111 * sizeof(float));
    memset(inputs.of[1] + 14000, 0, 3333 * sizeof(float));
    check_on_each_kernel(PATHS(paths), inputs, rounding_limit_db);
}

TEST(only_named_outputs_are_written_even_by_filters_of_zeros)
{
    FW_SCRATCH(scratch);
    const FwFirPath paths[] = {{2, 1, {FW_TAKE(&scratch, float, 500), 500}}};
    const Buffers outputs = noises(&scratch, 100);
    FwFirMatrix *matrix = new_matrix(PATHS(paths), 0);
    run(matrix, noises(&scratch, 1), outputs, 0);
    fw_fir_matrix_free(matrix);
    assert_memory_equal(outputs.of[0], noises(&scratch, 100).of[0], FRAMES * sizeof(float));
    assert_memory_equal(outputs.of[1], FW_TAKE(&scratch, float, FRAMES), FRAMES * sizeof(float));
}

typedef struct Shares {
    size_t factor;
    size_t full_rate_taps;
} Shares;

static Shares shares_of(FwFir fir)
{
    FwRateSplit split;
    assert_true(fw_rate_split_make(&(FwFirPath){0, 0, fir}, 1, 8, &split));
    const Shares shares = {split.factor, split.full_count ? fw_taps_in_use(split.full[0].fir) : 0};
    fw_rate_split_release(&split);
    return shares;
}

static void check_bass(FwFir fir, size_t least_factor, size_t most_full_rate_taps)
{
    FW_SCRATCH(scratch);
    const Shares shares = shares_of(fir);
    assert_at_least((double)shares.factor, (double)least_factor);
    assert_at_most((double)shares.full_rate_taps, (double)most_full_rate_taps);
    const FwFirPath paths[] = {{0, 0, fir}};
    check_on_each_kernel(PATHS(paths), noises(&scratch, 1), low_rate_limit_db);
}

TEST(bass_runs_wholly_at_a_low_rate)
{
    FW_SCRATCH(scratch);
    check_bass(bass_filter(&scratch, 9000, 1), 32, 0);
}

TEST(a_sudden_start_and_end_stay_at_the_full_rate)
{
    FW_SCRATCH(scratch);
    const FwFir middle = {bass_filter(&scratch, 20000, 2).taps + 4000, 12000};
    check_bass(middle, 8, 1200);
    check_bass(with_zeros(&scratch, middle, 0, 1001), 8, 1200);
}

TEST(a_full_range_start_stays_at_the_full_rate)
{
    FW_SCRATCH(scratch);
    check_bass(plus(&scratch, bass_filter(&scratch, 12000, 3), noise_filter(&scratch, 200, 4), 1),
               8, 800);
}

TEST(faint_treble_is_not_lost)
{
    FW_SCRATCH(scratch);
    const FwFir fir = plus(&scratch, bass_filter(&scratch, 6000, 1),
                           noise_filter(&scratch, 6000, 2), fw_db_to_gain(-110));
    assert_int_equal(shares_of(fir).factor, 0);
    check_bass(fir, 0, fir.count);
}

TEST(a_tail_below_the_rounding_is_not_run)
{
    FW_SCRATCH(scratch);
    const FwFir tail = noise_filter(&scratch, 8000, 1);
    const FwFir head = noise_filter(&scratch, 1000, 2);
    assert_between((double)shares_of(plus(&scratch, tail, head, 1e8)).full_rate_taps, 1000, 1024);
    assert_at_least((double)shares_of(plus(&scratch, tail, head, 1e5)).full_rate_taps, 7900);
}

TEST(no_tone_is_aliased_into_the_bass)
{
    FW_SCRATCH(scratch);
    const FwFirPath paths[] = {{0, 0, bass_filter(&scratch, 9000, 1)}};
    const double factor = (double)shares_of(paths[0].fir).factor;
    const Buffers inputs = noises(&scratch, 1);
    const Buffers outputs = noises(&scratch, 1);
    FwFirMatrix *matrix = new_matrix(PATHS(paths), 128);
    /* Each of these would land in the pass band, whose gain is about 20. */
    for (int i = -20; i <= 20; i++) {
        const double cycles_per_frame = 1 / factor + i / 20.0 / 240;
        for (size_t n = 0; n < FRAMES; n++) {
            inputs.of[0][n] = (float)sin(FW_TWO_PI * cycles_per_frame * (double)n);
        }
        run(matrix, inputs, outputs, 128);
        for (size_t n = FRAMES / 2; n < FRAMES; n++) {
            assert_near(outputs.of[0][n], 0, 20 * fw_db_to_gain(low_rate_limit_db));
        }
    }
    fw_fir_matrix_free(matrix);
}

TEST(no_split_reset_or_sharing_of_buffers_changes_a_bit)
{
    FW_SCRATCH(scratch);
    const FwFirPath paths[] = {
        {0, 1, noise_filter(&scratch, 2000, 1)}, {1, 0, noise_filter(&scratch, 5000, 2)},
        {2, 0, noise_filter(&scratch, 40, 3)},   {0, 0, bass_filter(&scratch, 7000, 4)},
        {0, 2, bass_filter(&scratch, 9000, 5)},  {1, 2, bass_filter(&scratch, 8000, 6)},
    };
    const Buffers inputs = noises(&scratch, 1);
    memset(inputs.of[0] + 1000, 0, 15000 * sizeof(float));
    const size_t calls[] = {0, 7, 1024};
    for (size_t k = 0; force_kernels(k); k++) {
        FwFirMatrix *matrix = new_matrix(PATHS(paths), 0);
        const Buffers whole = noises(&scratch, 1);
        run(matrix, inputs, whole, FRAMES);
        check_outputs(PATHS(paths), inputs, whole, low_rate_limit_db);
        for (size_t i = 0; i < FW_COUNT(calls); i++) {
            const Buffers in_place = noises(&scratch, 1);
            memcpy(in_place.of[0], inputs.of[0], FRAMES * sizeof(float));
            fw_fir_matrix_reset(matrix);
            run(matrix, in_place, in_place, calls[i]);
            for (size_t output = 0; output < BUFFERS; output++) {
                assert_memory_equal(in_place.of[output], whole.of[output], FRAMES * sizeof(float));
            }
        }
        fw_fir_matrix_free(matrix);
    }
}

TEST(a_path_that_is_not_finite_is_refused)
{
    const FwFirPath paths[] = {{0, 0, {(const float[]){1}, 1}},
                               {0, 1, {(const float[]){0, 0, INFINITY}, 3}}};
    FwError error;
    assert_refused(fw_fir_matrix_new(paths, 2, &(FwConvolverOptions){0}, &error), &error, "tap 2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_output_is_the_sum_of_its_paths),
        cmocka_unit_test(an_input_may_fall_silent_and_come_back),
        cmocka_unit_test(only_named_outputs_are_written_even_by_filters_of_zeros),
        cmocka_unit_test(bass_runs_wholly_at_a_low_rate),
        cmocka_unit_test(a_sudden_start_and_end_stay_at_the_full_rate),
        cmocka_unit_test(a_full_range_start_stays_at_the_full_rate),
        cmocka_unit_test(faint_treble_is_not_lost),
        cmocka_unit_test(a_tail_below_the_rounding_is_not_run),
        cmocka_unit_test(no_tone_is_aliased_into_the_bass),
        cmocka_unit_test(no_split_reset_or_sharing_of_buffers_changes_a_bit),
        cmocka_unit_test(a_path_that_is_not_finite_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
