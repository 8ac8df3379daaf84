#include "support/check.h"
#include "support/convolution.h"

#include "base/random.h"
#include "engine/convolver/plan.h"

static const double error_limit_db = -125;

static FwConvolver *new_convolver(FwFir filter, FwConvolverOptions options)
{
    FwError error;
    FwConvolver *convolver = fw_convolver_new(&filter, 1, &options, &error);
    assert_ok(convolver, &error);
    return convolver;
}

static double error_db(size_t taps, FwConvolverOptions options)
{
    FW_SCRATCH(scratch);
    const size_t frames = taps + taps / 2 + 1000;
    const FwFir filter = noise_filter(&scratch, taps, taps);
    const float *input = uniform_noise(&scratch, frames, 1);
    FwConvolver *convolver = new_convolver(filter, options);
    const float *output = convolve_in_periods(&scratch, convolver, input, frames, 480);
    fw_convolver_free(convolver);
    return convolution_error_db(filter, input, output, frames, frames / 150 | 1);
}

TEST(every_kernel_matches_double_precision_at_any_length)
{
    const size_t lengths[] = {1, 2, 63, 64, 65, 129, 1000, 4096, 4097, 40001};
    const size_t periods[] = {0, 1, 128, 441};
    for (size_t k = 0; force_kernels(k); k++) {
        for (size_t i = 0; i < FW_COUNT(lengths) * FW_COUNT(periods); i++) {
            const FwConvolverOptions options = {.period_frames = periods[i % FW_COUNT(periods)]};
            assert_at_most(error_db(lengths[i / FW_COUNT(periods)], options), error_limit_db);
        }
    }
}

TEST(the_longest_filter_is_as_exact)
{
    assert_at_most(error_db(FW_MAX_TAPS, (FwConvolverOptions){.period_frames = 64}),
                   error_limit_db);
}

TEST(a_uniform_plan_has_one_segment_and_is_exact)
{
    const FwConvolverOptions options = {.period_frames = 128, .uniform = true};
    assert_int_equal(
        fw_convolver_plan((FwConvolverSize){65536, 1, 1, 1}, 64, &options).segment_count, 1);
    assert_at_most(error_db(65536, options), -120);
}

TEST(the_split_changes_no_bit)
{
    FW_SCRATCH(scratch);
    const size_t frames = 30000;
    const size_t periods[] = {1, 48, 441, 480, 1024};
    const FwFir filter = noise_filter(&scratch, 20000, 1);
    const float *input = uniform_noise(&scratch, frames, 2);
    for (size_t k = 0; force_kernels(k); k++) {
        FwConvolver *convolver = new_convolver(filter, (FwConvolverOptions){0});
        const float *whole = convolve_in_periods(&scratch, convolver, input, frames, frames);
        for (size_t i = 0; i < FW_COUNT(periods); i++) {
            fw_convolver_reset(convolver);
            const float *split =
                convolve_in_periods(&scratch, convolver, input, frames, periods[i]);
            assert_memory_equal(split, whole, frames * sizeof *whole);
        }

        fw_convolver_reset(convolver);
        float *in_place = uniform_noise(&scratch, frames, 2);
        FwRandom random = {3};
        for (size_t done = 0, period; done < frames; done += period) {
            period = fw_min_size((size_t)(fw_random_bits(&random) % 700), frames - done);
            fw_convolver_run(convolver, in_place + done, (float *[]){in_place + done}, period);
        }
        assert_memory_equal(in_place, whole, frames * sizeof *whole);
        fw_convolver_free(convolver);
    }
}

TEST(a_plan_for_one_period_runs_at_any_other)
{
    FW_SCRATCH(scratch);
    const size_t frames = 12000;
    const size_t periods[] = {1, 48, 256, 441, 512, 1024};
    const FwConvolverOptions options = {.period_frames = 512};
    const FwFir filter = noise_filter(&scratch, 9000, 1);
    const float *input = uniform_noise(&scratch, frames, 2);
    assert_int_equal(
        fw_convolver_plan((FwConvolverSize){filter.count, 1, 1, 1}, 64, &options).direct_taps, 0);
    FwConvolver *convolver = new_convolver(filter, options);
    for (size_t i = 0; i < FW_COUNT(periods); i++) {
        fw_convolver_reset(convolver);
        const float *output = convolve_in_periods(&scratch, convolver, input, frames, periods[i]);
        assert_at_most(convolution_error_db(filter, input, output, frames, 37), error_limit_db);
    }
    fw_convolver_free(convolver);
}

TEST(filters_of_different_lengths_share_an_input)
{
    FW_SCRATCH(scratch);
    const size_t frames = 50000;
    const FwFir filters[] = {noise_filter(&scratch, 3000, 1), noise_filter(&scratch, 30000, 2),
                             noise_filter(&scratch, 20000, 3), noise_filter(&scratch, 5, 4)};
    const float *input = uniform_noise(&scratch, frames, 5);
    float *in_place = uniform_noise(&scratch, frames, 5);
    float *outputs[] = {in_place, FW_TAKE(&scratch, float, frames),
                        FW_TAKE(&scratch, float, frames), FW_TAKE(&scratch, float, frames)};
    const FwConvolverOptions options = {.period_frames = 128};
    FwError error;
    FwConvolver *convolver = fw_convolver_new(filters, FW_COUNT(filters), &options, &error);
    assert_ok(convolver, &error);
    fw_convolver_run(convolver, in_place, outputs, frames);
    for (size_t i = 0; i < FW_COUNT(filters); i++) {
        assert_at_most(convolution_error_db(filters[i], input, outputs[i], frames, 101),
                       error_limit_db);
    }
    fw_convolver_free(convolver);
}

TEST(a_reset_leaves_no_scrap_of_the_old_sound)
{
    FW_SCRATCH(scratch);
    const size_t frames = 77777;
    float *spoilt = uniform_noise(&scratch, frames, 1);
    spoilt[frames - 5000] = NAN;
    spoilt[frames - 1] = INFINITY;
    FwConvolver *convolver =
        new_convolver(noise_filter(&scratch, 50000, 2), (FwConvolverOptions){.period_frames = 64});
    convolve_in_periods(&scratch, convolver, spoilt, frames, 64);
    fw_convolver_reset(convolver);
    const float *output =
        convolve_in_periods(&scratch, convolver, FW_TAKE(&scratch, float, frames), frames, 50);
    for (size_t n = 0; n < frames; n++) {
        assert_true(output[n] == 0);
    }
    fw_convolver_free(convolver);
}

TEST(impossible_filters_are_refused)
{
    const FwConvolverOptions options = {0};
    const float taps[] = {1, NAN};
    FwError error;
    assert_refused(fw_convolver_new(&(FwFir){taps, 2}, 1, &options, &error), &error, "tap 1");
    assert_refused(fw_convolver_new(&(FwFir){taps, 0}, 1, &options, &error), &error, "0 taps");
    assert_refused(fw_convolver_new(&(FwFir){taps, FW_MAX_CONVOLVER_TAPS + 1}, 1, &options, &error),
                   &error, "16777217 taps");
}

static void check_plan(size_t taps, size_t tile_frames, size_t period_frames)
{
    const FwConvolverOptions options = {.period_frames = period_frames};
    const FwConvolverPlan plan =
        fw_convolver_plan((FwConvolverSize){taps, 1, 1, 1}, tile_frames, &options);
    size_t covered = plan.direct_taps;
    for (size_t i = 0; i < plan.segment_count; i++) {
        const FwSegmentPlan *segment = &plan.segments[i];
        assert_int_equal(fw_segment_plan_first_tap(segment), covered);
        assert_true(segment->lead == FW_LEAD_DEFERRED || i == 0 ||
                    segment->block_frames <= period_frames);
        covered += segment->partitions * segment->block_frames;
    }
    assert_true(covered >= taps);
}

TEST(plans_cover_every_tap_once_and_put_no_long_block_in_one_period)
{
    for (size_t taps = 1; taps <= FW_MAX_CONVOLVER_TAPS; taps = 3 * taps + 1) {
        for (size_t period = 1; period <= 20000; period *= 4) {
            check_plan(taps, 16, period);
            check_plan(taps, 64, period);
        }
    }
}

TEST(taking_turns_changes_no_bit)
{
    FW_SCRATCH(scratch);
    const size_t frames = 40000;
    const FwFir filter = noise_filter(&scratch, 30000, 1);
    const float *input = uniform_noise(&scratch, frames, 2);
    const size_t turns[][2] = {{0, 0}, {0, 3}, {1, 3}, {63, 64}};
    const float *outputs[FW_COUNT(turns)];
    for (size_t i = 0; i < FW_COUNT(turns); i++) {
        FwConvolver *convolver = new_convolver(
            filter, (FwConvolverOptions){
                        .period_frames = 64, .turn = turns[i][0], .turn_count = turns[i][1]});
        outputs[i] = convolve_in_periods(&scratch, convolver, input, frames, 64);
        assert_memory_equal(outputs[i], outputs[0], frames * sizeof(float));
        fw_convolver_free(convolver);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_matches_double_precision_at_any_length),
        cmocka_unit_test(the_longest_filter_is_as_exact),
        cmocka_unit_test(a_uniform_plan_has_one_segment_and_is_exact),
        cmocka_unit_test(the_split_changes_no_bit),
        cmocka_unit_test(a_plan_for_one_period_runs_at_any_other),
        cmocka_unit_test(filters_of_different_lengths_share_an_input),
        cmocka_unit_test(a_reset_leaves_no_scrap_of_the_old_sound),
        cmocka_unit_test(impossible_filters_are_refused),
        cmocka_unit_test(plans_cover_every_tap_once_and_put_no_long_block_in_one_period),
        cmocka_unit_test(taking_turns_changes_no_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
