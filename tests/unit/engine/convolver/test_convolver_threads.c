#include "support/check.h"
#include "support/convolution.h"

#include "engine/convolver/segment.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

enum {
    TAPS = 200000,
    PERIOD = 256,
    FRAMES = 1200 * PERIOD,
};

/** Holds up a worker in the middle of a job, as a busy machine might. */
static struct {
    pthread_t audio_thread;
    atomic_bool armed;
    sem_t caught;
    sem_t released;
} trap;

static void spring_trap(void *context)
{
    (void)context;
    if (!pthread_equal(pthread_self(), trap.audio_thread) && atomic_exchange(&trap.armed, false)) {
        sem_post(&trap.caught);
        sem_wait(&trap.released);
    }
}

void __real_fw_segment_work(FwSegment *segment, size_t done, size_t whole);
void __wrap_fw_segment_work(FwSegment *segment, size_t done, size_t whole);

void __wrap_fw_segment_work(FwSegment *segment, size_t done, size_t whole)
{
    spring_trap(NULL);
    __real_fw_segment_work(segment, done, whole);
}

typedef struct Rig {
    FwScratch scratch;
    FwFir filter;
    const float *input;
    const float *exact; /**< With no workers. */
    float *output;
    size_t position;
    FwSegmentPlan worker_segment; /**< The first that a worker runs. */
    FwThreadPool *workers;
    FwConvolver *convolver;
} Rig;

static int set_up(void **state)
{
    static Rig rig;
    rig = (Rig){0};
    rig.filter = noise_filter(&rig.scratch, TAPS, 1);
    rig.input = uniform_noise(&rig.scratch, FRAMES, 2);
    rig.output = FW_TAKE(&rig.scratch, float, FRAMES);
    rig.workers = fw_thread_pool_new(1, NULL);
    const FwConvolverOptions options = {.period_frames = PERIOD, .workers = rig.workers};
    rig.convolver = fw_convolver_new(&rig.filter, 1, &options, NULL);
    rig.exact = convolve_in_periods(&rig.scratch, rig.convolver, rig.input, FRAMES, PERIOD);
    fw_convolver_reset(rig.convolver);

    const FwConvolverPlan plan = fw_convolver_plan((FwConvolverSize){TAPS, 1, 1, 1},
                                                   fw_kernels_choose(NULL)->tile_frames, &options);
    rig.worker_segment = plan.segments[plan.segment_count - 1];
    *state = &rig;
    return rig.worker_segment.due_frame ? 0 : -1;
}

static int tear_down(void **state)
{
    Rig *rig = *state;
    fw_convolver_free(rig->convolver);
    fw_thread_pool_free(rig->workers);
    fw_scratch_release(&rig->scratch);
    return 0;
}

static void run_to(Rig *rig, size_t end)
{
    for (; rig->position < end; rig->position += PERIOD) {
        fw_convolver_run(rig->convolver, rig->input + rig->position,
                         (float *[]){rig->output + rig->position}, PERIOD);
    }
}

/** Runs to the end of the third large block, and traps the worker that takes it. */
static void catch_worker(Rig *rig)
{
    const size_t block = rig->worker_segment.block_frames;
    run_to(rig, 2 * block);
    fw_convolver_go_live(rig->convolver);
    atomic_store(&trap.armed, true);
    run_to(rig, 3 * block);
    sem_wait(&trap.caught);
}

static void waiting_for_the_workers_changes_no_bit(void **state)
{
    Rig *rig = *state;
    fw_thread_pool_set_waiting(rig->workers, true);
    fw_convolver_go_live(rig->convolver);
    atomic_store(&trap.armed, true);
    run_to(rig, rig->worker_segment.block_frames);
    sem_wait(&trap.caught);
    sem_post(&trap.released);
    run_to(rig, FRAMES);
    assert_memory_equal(rig->output, rig->exact, FRAMES * sizeof(float));
    assert_int_equal(fw_thread_pool_late_count(rig->workers), 0);
}

static void blocks_that_no_worker_starts_are_counted_and_still_exact(void **state)
{
    Rig *rig = *state;
    FwPoolJob *hog = fw_pool_job_new(rig->workers, spring_trap, NULL, 1);
    atomic_store(&trap.armed, true);
    assert_true(fw_pool_job_submit(hog));
    sem_wait(&trap.caught);

    fw_convolver_go_live(rig->convolver);
    run_to(rig, FRAMES);
    sem_post(&trap.released);
    fw_pool_job_free(hog);
    assert_memory_equal(rig->output, rig->exact, FRAMES * sizeof(float));
    assert_int_equal(fw_thread_pool_late_count(rig->workers),
                     FRAMES / rig->worker_segment.block_frames - 1);
}

static void a_period_too_long_for_the_workers_keeps_the_work(void **state)
{
    Rig *rig = *state;
    fw_thread_pool_set_period(rig->workers, rig->worker_segment.block_frames / 2);
    fw_convolver_go_live(rig->convolver);
    atomic_store(&trap.armed, true);
    run_to(rig, FRAMES);
    assert_true(atomic_exchange(&trap.armed, false));
    assert_memory_equal(rig->output, rig->exact, FRAMES * sizeof(float));
    assert_int_equal(fw_thread_pool_late_count(rig->workers), 0);
}

static double fade_in(size_t frame)
{
    return fw_raised_cosine((double)frame / FW_LATE_FADE_FRAMES);
}

static void a_stuck_worker_fades_the_sound_out_and_in_again(void **state)
{
    Rig *rig = *state;
    catch_worker(rig);
    const size_t due = rig->position + rig->worker_segment.due_frame;
    run_to(rig, 8 * rig->worker_segment.block_frames);
    assert_int_equal(fw_thread_pool_late_count(rig->workers), 1);
    assert_memory_equal(rig->output, rig->exact, due * sizeof(float));
    for (size_t n = due; n < rig->position; n++) {
        assert_near(rig->output[n], rig->exact[n] * (1 - fade_in(n - due)), 1e-6);
    }

    /* It goes on as the whole filter would, on an input that fades in from here. */
    const size_t back = rig->position;
    sem_post(&trap.released);
    fw_thread_pool_set_waiting(rig->workers, true);
    run_to(rig, FRAMES);
    float *eased = FW_TAKE(&rig->scratch, float, FRAMES - back);
    for (size_t n = 0; n < FRAMES - back; n++) {
        eased[n] = (float)(rig->input[back + n] * fade_in(n));
    }
    assert_at_most(
        convolution_error_db(rig->filter, eased, rig->output + back, FRAMES - back, 4999), -125);
}

static void a_reset_does_not_wait_for_a_stuck_worker(void **state)
{
    Rig *rig = *state;
    catch_worker(rig);
    fw_convolver_reset(rig->convolver);
    const size_t reset = rig->position;
    run_to(rig, FRAMES);
    sem_post(&trap.released);
    for (size_t n = reset; n < FRAMES; n++) {
        assert_true(rig->output[n] == 0);
    }
}

static void a_refused_priority_says_so(void **state)
{
    const Rig *rig = *state;
    FwError error;
    assert_refused(fw_thread_pool_set_priority(rig->workers, 1000, &error), &error, "priority 999");
    assert_ok(fw_thread_pool_set_priority(rig->workers, 0, &error), &error);
}

#define RIGGED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    trap.audio_thread = pthread_self();
    sem_init(&trap.caught, 0, 0);
    sem_init(&trap.released, 0, 0);
    const struct CMUnitTest tests[] = {
        RIGGED(waiting_for_the_workers_changes_no_bit),
        RIGGED(blocks_that_no_worker_starts_are_counted_and_still_exact),
        RIGGED(a_period_too_long_for_the_workers_keeps_the_work),
        RIGGED(a_stuck_worker_fades_the_sound_out_and_in_again),
        RIGGED(a_reset_does_not_wait_for_a_stuck_worker),
        RIGGED(a_refused_priority_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
