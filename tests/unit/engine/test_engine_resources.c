/*
 * The audio path asks nothing of the system, and set-up survives any allocation failing. The linker
 * sends the library's calls through the wrappers here: see mk/engine.mk.
 */
#include "base/log.h"
#include "engine/profile/convert.h"
#include "engine/profile/layout.h"
#include "engine/profile/level_bins.h"
#include "engine/profile/volterra.h"
#include "format/profile/profile_file.h"
#include "support/check.h"
#include "support/convolution.h"
#include "support/engine_rig.h"
#include "support/matrix_rig.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

static _Thread_local bool on_audio_path;
static _Thread_local const char *forbidden_call;

/** The allocation that brings this to 0 fails. */
static _Thread_local long allocations_left = -1;

/** If not 0, stands for the size of the machine's memory. */
static long machine_pages;

static void note(const char *name)
{
    if (on_audio_path) {
        forbidden_call = name;
    }
}

#define TRAP(type, name, parameters, call) \
    type __real_##name parameters;         \
    type __wrap_##name parameters;         \
    type __wrap_##name parameters          \
    {                                      \
        note(#name);                       \
        call;                              \
    }
#define OR_FAIL(call) return --allocations_left == 0 ? NULL : (call)

/* clang-format off */
TRAP(void *, malloc, (size_t size), OR_FAIL(__real_malloc(size)))
TRAP(void *, calloc, (size_t count, size_t size), OR_FAIL(__real_calloc(count, size)))
TRAP(void *, realloc, (void *old, size_t size), OR_FAIL(__real_realloc(old, size)))
TRAP(void *, aligned_alloc, (size_t unit, size_t size), OR_FAIL(__real_aligned_alloc(unit, size)))
TRAP(void, free, (void *memory), __real_free(memory))
TRAP(int, munmap, (void *memory, size_t size), return __real_munmap(memory, size))
TRAP(int, pthread_mutex_lock, (pthread_mutex_t *mutex), return __real_pthread_mutex_lock(mutex))
TRAP(int, sem_wait, (sem_t *semaphore), return __real_sem_wait(semaphore))
TRAP(long, sysconf, (int name),
     return name == _SC_PHYS_PAGES && machine_pages ? machine_pages : __real_sysconf(name))
TRAP(void, fw_log, (FwLogLevel level, const char *format, ...), __real_fw_log(level, "%s", format))
/* clang-format on */

static FwProfile *profile_with_levels(void)
{
    static const FwLevelBins table = {.bins = 2,
                                      .rows = 2,
                                      .hz = {100, 1000},
                                      .level_db = {-40, -10},
                                      .gain_db = {{0, 0}, {3, 1}},
                                      .noise_bandwidth_hz = 24000,
                                      .width_octaves = 1,
                                      .most_excess_db = 6,
                                      .attack_ms = 10,
                                      .release_ms = 100,
                                      .linked = true};
    static const FwVolterra volterra = {
        .corner_hz = 500, .pole_hz = 100, .delay_ms = 2, .terms = 2, .weights = {{0.01F}}};
    FwError error;
    FwProfile *profile = profile_of_every_kind();
    for (size_t n = 0; n < 2; n++) {
        assert_ok(fw_profile_add(profile, n, fw_stage_level_bins(&table), &error) &&
                      fw_profile_add(profile, n, fw_stage_volterra(&volterra), &error),
                  &error);
    }
    return profile;
}

static void run_trapped(FwEngine *engine, Sound left, Sound right, size_t period)
{
    on_audio_path = true;
    play_stereo(engine, left, right, period);
    on_audio_path = false;
}

TEST(the_traps_see_the_librarys_calls)
{
    on_audio_path = true;
    FwLayout *layout = fw_layout_new(NULL);
    on_audio_path = false;
    assert_string_equal(forbidden_call, "calloc");
    fw_layout_free(layout);
    forbidden_call = NULL;
}

static void move_every_control(FwEngine *engine, size_t round)
{
    FwLoudnessSettings loudness = fw_loudness_defaults;
    loudness.enabled = round % 2;
    FwMeters meters;
    on_audio_path = true;
    fw_engine_set_volume(engine, round % 2 ? -30 : 20);
    fw_engine_set_mute(engine, round == 3);
    fw_engine_set_bypass(engine, round % 3 == 1);
    fw_engine_set_channel_delay(engine, 1, (double)round);
    fw_engine_set_loudness(engine, &loudness);
    fw_engine_set_period(engine, 64 << round % 3);
    fw_engine_read_meters(engine, &meters);
    if (round == 5) {
        fw_engine_reset(engine);
    }
    on_audio_path = false;
}

TEST(the_audio_path_never_allocates_locks_or_logs)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = fw_engine_new(RIG_RATE, 2, 2, RIG_PERIOD, NULL);
    const size_t periods[] = {128, 1, 441, 10000};
    for (size_t round = 0; round < 8; round++) {
        swap_to(engine, round == 4 || round == 5 ? matrix_of_every_kind() : profile_with_levels());
        move_every_control(engine, round);
        const Sound left = with_white_noise(silence(&scratch, 0.25, RIG_RATE), 0.5, round);
        left.samples[round] = NAN;
        run_trapped(engine, left, sound_copy(&scratch, left), periods[round % FW_COUNT(periods)]);
        assert_string_equal(forbidden_call ? forbidden_call : "", "");
    }
    assert_true(fw_engine_is_settled(engine) && fw_engine_counts(engine).limited_frames > 0);
    fw_engine_free(engine);
}

/** Fails each allocation of `attempt` in turn, until it gets through them all. */
static void fail_in_turn(bool (*attempt)(void *context, FwError *error), void *context, long least)
{
    for (long failing = 1;; failing++) {
        FwError error = {0};
        allocations_left = failing;
        const bool succeeded = attempt(context, &error);
        const bool reached = allocations_left <= 0;
        allocations_left = -1;
        if (!reached) {
            assert_ok(succeeded, &error);
            assert_at_least((double)failing, (double)least);
            return;
        }
        assert_refused(succeeded, &error, "out of memory");
    }
}

static bool make_engine(void *context, FwError *error)
{
    (void)context;
    FwEngine *engine = fw_engine_new(RIG_RATE, 2, 2, RIG_PERIOD, error);
    fw_engine_free(engine);
    return engine != NULL;
}

TEST(a_new_engine_survives_any_allocation_failing)
{
    fail_in_turn(make_engine, NULL, 10);
}

typedef struct Swap {
    FwEngine *engine;
    FwProfile *profile;
    FwLayout *layout;
} Swap;

/** After a failure, the old profile's gain of 0.5 must be all that is heard. */
static bool swap_profile(void *context, FwError *error)
{
    const Swap *swap = context;
    FwProfile *laid = fw_layout_apply(swap->layout, swap->profile, RIG_RATE, 2, 2, error);
    const bool swapped = laid && fw_engine_set_profile(swap->engine, laid, error);
    fw_profile_free(laid);
    float samples[2] = {1, 1};
    play_stereo(swap->engine, (Sound){RIG_RATE, 1, samples}, (Sound){RIG_RATE, 1, samples + 1}, 1);
    assert_true(swapped || (samples[0] == 0.5F && fw_engine_is_settled(swap->engine)));
    return swapped;
}

TEST(a_swap_survives_any_allocation_failing_and_the_old_sound_stays)
{
    FwProfile *profiles[] = {profile_with_levels(), matrix_of_every_kind()};
    for (size_t i = 0; i < FW_COUNT(profiles); i++) {
        Swap swap = {engine_with(prompt_settings(), 2, PROFILE_OF(fw_stage_gain(0.5))), profiles[i],
                     fw_layout_new(NULL)};
        assert_true(fw_layout_set(swap.layout, 1, "lowpass", "80", NULL));
        fail_in_turn(swap_profile, &swap, 50);
        fw_layout_free(swap.layout);
        fw_profile_free(swap.profile);
        fw_engine_free(swap.engine);
    }
}

static bool read_profile(void *context, FwError *error)
{
    const FwBytes *text = context;
    FwProfile *profile = fw_profile_parse(text->data, text->size, error);
    fw_profile_free(profile);
    return profile != NULL;
}

TEST(reading_a_profile_survives_any_allocation_failing)
{
    FwProfile *profiles[] = {profile_with_levels(), matrix_of_every_kind()};
    for (size_t i = 0; i < FW_COUNT(profiles); i++) {
        FwBytes text;
        assert_true(fw_profile_print(profiles[i], &text, NULL));
        fail_in_turn(read_profile, &text, 20);
        free(text.data);
        fw_profile_free(profiles[i]);
    }
}

TEST(a_profile_too_large_for_the_machine_is_refused)
{
    FW_SCRATCH(scratch);
    const FwFir filter = noise_filter(&scratch, 100000, 1);
    FwProfile *profile = PROFILE_OF(fw_stage_fir(filter.taps, filter.count));
    FwEngine *small = engine_with(prompt_settings(), 2, NULL);
    FwEngine *large = engine_with(prompt_settings(), 8, NULL);
    FwError error;
    machine_pages = 20000000 / sysconf(_SC_PAGESIZE);
    assert_ok(fw_engine_set_profile(small, profile, &error), &error);
    assert_refused(fw_engine_set_profile(large, profile, &error), &error, "needs 19 MB");
    assert_refused(fw_profile_at_rate(profile, 96000, &error), &error, "converting the filter");
    machine_pages = 0;
    fw_engine_free(small);
    fw_engine_free(large);
    fw_profile_free(profile);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_traps_see_the_librarys_calls),
        cmocka_unit_test(the_audio_path_never_allocates_locks_or_logs),
        cmocka_unit_test(a_new_engine_survives_any_allocation_failing),
        cmocka_unit_test(a_swap_survives_any_allocation_failing_and_the_old_sound_stays),
        cmocka_unit_test(reading_a_profile_survives_any_allocation_failing),
        cmocka_unit_test(a_profile_too_large_for_the_machine_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
