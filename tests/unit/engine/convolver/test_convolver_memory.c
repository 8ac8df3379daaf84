#include "support/check.h"
#include "support/convolution.h"

#include "engine/convolver/fir_matrix.h"
#include "engine/stages/parallel_bank.h"

/** Counts the bytes that are asked for, and refuses one request. */
static struct {
    size_t bytes;
    size_t calls;
    size_t refused_call;
} heap;

void *__real_fw_realtime_allocate(size_t count, size_t size);
void *__wrap_fw_realtime_allocate(size_t count, size_t size);

void *__wrap_fw_realtime_allocate(size_t count, size_t size)
{
    heap.bytes += count * size;
    return ++heap.calls == heap.refused_call ? NULL : __real_fw_realtime_allocate(count, size);
}

void *__real_fw_realtime_map(size_t bytes);
void *__wrap_fw_realtime_map(size_t bytes);

void *__wrap_fw_realtime_map(size_t bytes)
{
    heap.bytes += bytes;
    return ++heap.calls == heap.refused_call ? NULL : __real_fw_realtime_map(bytes);
}

static void refuse_call(size_t call)
{
    heap.bytes = 0;
    heap.calls = 0;
    heap.refused_call = call;
}

TEST(a_filter_takes_twenty_bytes_a_tap_and_a_little)
{
    FW_SCRATCH(scratch);
    const float *taps = uniform_noise(&scratch, FW_MAX_TAPS, 1);
    for (size_t count = 1; count <= FW_MAX_TAPS; count *= 2) {
        refuse_call(0);
        const FwConvolverOptions options = {.period_frames = 128};
        fw_convolver_free(fw_convolver_new(&(FwFir){taps, count}, 1, &options, NULL));
        assert_between((double)heap.bytes, 4.0 * (double)count, 20.0 * (double)count + 200e3);
    }
}

TEST(a_convolver_reports_each_allocation_that_fails)
{
    FW_SCRATCH(scratch);
    const FwFir filters[] = {noise_filter(&scratch, 200000, 1), noise_filter(&scratch, 900, 2)};
    const FwConvolverOptions options = {.period_frames = 441,
                                        .workers = fw_thread_pool_new(1, NULL)};
    refuse_call(0);
    fw_convolver_free(fw_convolver_new(filters, 2, &options, NULL));
    for (size_t call = heap.calls; call > 0; call--) {
        refuse_call(call);
        FwError error;
        assert_refused(fw_convolver_new(filters, 2, &options, &error), &error, "out of memory");
    }
    fw_thread_pool_free(options.workers);
}

TEST(a_matrix_takes_less_than_a_filter_for_each_path)
{
    FW_SCRATCH(scratch);
    const FwFir filter = noise_filter(&scratch, 16384, 1);
    FwFirPath paths[6 * 8];
    for (size_t i = 0; i < FW_COUNT(paths); i++) {
        paths[i] = (FwFirPath){i % 6, i / 6, filter};
    }
    refuse_call(0);
    const FwConvolverOptions options = {.period_frames = 256};
    fw_fir_matrix_free(fw_fir_matrix_new(paths, FW_COUNT(paths), &options, NULL));
    const size_t taps = FW_COUNT(paths) * filter.count;
    assert_between((double)heap.bytes / (double)taps, 8, 16);
}

TEST(a_matrix_reports_each_allocation_that_fails)
{
    FW_SCRATCH(scratch);
    const FwFirPath paths[] = {{0, 0, noise_filter(&scratch, 900, 1)},
                               {1, 1, noise_filter(&scratch, 300, 2)},
                               {1, 0, bass_filter(&scratch, 4000, 3)}};
    for (size_t period = 0; period <= 128; period += 128) {
        const FwConvolverOptions options = {.period_frames = period};
        refuse_call(0);
        fw_fir_matrix_free(fw_fir_matrix_new(paths, FW_COUNT(paths), &options, NULL));
        for (size_t call = heap.calls; call > 0; call--) {
            refuse_call(call);
            FwError error;
            assert_refused(fw_fir_matrix_new(paths, FW_COUNT(paths), &options, &error), &error,
                           "out of memory");
        }
    }
}

TEST(a_bank_reports_each_allocation_that_fails)
{
    const FwSection section = {1, 0, -0.5, 0};
    const FwFir fir = {(const float[]){1, 2, 3}, 3};
    refuse_call(0);
    fw_parallel_bank_free(fw_parallel_bank_new(&section, 1, fir, NULL));
    for (size_t call = heap.calls; call > 0; call--) {
        refuse_call(call);
        FwError error;
        assert_refused(fw_parallel_bank_new(&section, 1, fir, &error), &error, "out of memory");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_filter_takes_twenty_bytes_a_tap_and_a_little),
        cmocka_unit_test(a_convolver_reports_each_allocation_that_fails),
        cmocka_unit_test(a_matrix_takes_less_than_a_filter_for_each_path),
        cmocka_unit_test(a_matrix_reports_each_allocation_that_fails),
        cmocka_unit_test(a_bank_reports_each_allocation_that_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
