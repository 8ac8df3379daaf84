/* The callback, with its audio callback on a thread of its own as in the daemon. */
#include "support/check.h"

#include "base/audio.h"
#include "ctl/audio/callback.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

enum {
    RATE_HZ = 48000,
    PERIOD = 441,
    TAPE_FRAMES = 5000,
    LEAD_FRAMES = 1000,
};

static const float music = 0.25F;

/** Music on both inputs, and a microphone that hears the sum of the outputs one period late. */
typedef struct Studio {
    FwEngine *engine;
    FwCallback *callback;
    pthread_t thread;
    atomic_bool running;
    _Atomic float last_output;
} Studio;

static void *run_audio(void *context)
{
    Studio *studio = context;
    float input[PERIOD];
    float outputs[2][PERIOD] = {{0}};
    float mic[PERIOD];
    while (studio->running) {
        for (size_t i = 0; i < PERIOD; i++) {
            input[i] = music;
            mic[i] = outputs[0][i] + outputs[1][i];
        }
        fw_callback_process(studio->callback, &(FwHostBlock){(const float *[]){input, input}, mic,
                                                             (float *[]){outputs[0], outputs[1]},
                                                             PERIOD, .freewheel = true});
        studio->last_output = outputs[0][PERIOD - 1];
        sched_yield();
    }
    return NULL;
}

static void await_output(const Studio *studio, float value)
{
    while (fabsf(studio->last_output - value) > 1e-6F) {
        sched_yield();
    }
}

/** The profile halves the sound, so a take tells which route it took. */
static int open_studio(void **state)
{
    static Studio studio;
    FwError error;
    FwProfile *profile = fw_profile_new(RATE_HZ, 1, 1, &error);
    studio.engine = fw_engine_new(RATE_HZ, 2, 2, PERIOD, &error);
    assert_ok(fw_profile_add(profile, 0, fw_stage_gain(0.5), &error) &&
                  fw_engine_set_profile(studio.engine, profile, &error),
              &error);
    fw_profile_free(profile);
    studio.callback = fw_callback_new(studio.engine, RATE_HZ, 2, 2);
    studio.running = true;
    *state = &studio;
    return pthread_create(&studio.thread, NULL, run_audio, &studio);
}

static int close_studio(void **state)
{
    Studio *studio = *state;
    studio->running = false;
    pthread_join(studio->thread, NULL);
    fw_callback_free(studio->callback);
    fw_engine_free(studio->engine);
    return 0;
}

static FwCaptureBuffer *start_tape(const Studio *studio, FwRoute route, bool endless)
{
    await_output(studio, music / 2);
    int fd;
    FwCaptureBuffer *capture = fw_capture_buffer_new(TAPE_FRAMES, endless, &fd, NULL);
    close(fd);
    capture->channel = 1;
    capture->route = route;
    capture->feed[0] = capture->feed[1] = 1;
    fw_capture_buffer_track(capture, FW_TRACK_STIMULUS)[LEAD_FRAMES] = 0.5F;
    fw_callback_play(studio->callback, capture);
    return capture;
}

static void await_end(const FwCaptureBuffer *capture)
{
    while (!capture->finished) {
        sched_yield();
    }
}

static void a_take_holds_the_stimulus_of_one_output_and_no_music(void **state)
{
    const Studio *studio = *state;
    const size_t delay_frames = PERIOD + fw_engine_latency_frames(studio->engine);
    for (FwRoute route = FW_ROUTE_DIRECT; route <= FW_ROUTE_THROUGH; route++) {
        FwCaptureBuffer *capture = start_tape(studio, route, false);
        await_end(capture);
        assert_int_equal(capture->position, TAPE_FRAMES);
        const double height = route == FW_ROUTE_DIRECT ? 0.5 : 0.25;
        for (size_t i = delay_frames; i < TAPE_FRAMES; i++) {
            assert_near(fw_capture_buffer_track(capture, FW_TRACK_HEARD)[i],
                        i == LEAD_FRAMES + delay_frames ? height : 0, 1e-7);
        }
        fw_capture_buffer_unmap(capture);
    }
}

static void a_limit_holds_for_a_stimulus_on_either_route_and_is_noticed(void **state)
{
    const Studio *studio = *state;
    for (int i = 0; i < 4; i++) {
        const bool low = i < 2;
        const FwOutputLimits limits = {.peak = low ? 0.2 : 0.6};
        assert_true(fw_engine_set_limits(studio->engine, 1, &limits));
        FwCaptureBuffer *capture =
            start_tape(studio, i % 2 ? FW_ROUTE_THROUGH : FW_ROUTE_DIRECT, false);
        await_end(capture);
        assert_at_most(fw_peak(fw_capture_buffer_track(capture, FW_TRACK_HEARD) + LEAD_FRAMES,
                               TAPE_FRAMES - LEAD_FRAMES),
                       limits.peak);
        assert_int_equal(capture->limited, low);
        fw_capture_buffer_unmap(capture);
    }
}

static void listening_leaves_the_music_and_goes_round_until_stopped(void **state)
{
    const Studio *studio = *state;
    FwCaptureBuffer *capture = start_tape(studio, FW_ROUTE_LISTEN, true);
    while (capture->position < 3 * TAPE_FRAMES) {
        sched_yield();
    }
    fw_callback_stop(studio->callback);
    await_end(capture);
    for (size_t i = 0; i < TAPE_FRAMES; i++) {
        assert_near(fw_capture_buffer_track(capture, FW_TRACK_PLAYED)[i], music / 2, 1e-6);
        assert_near(fw_capture_buffer_track(capture, FW_TRACK_HEARD)[i], music, 1e-6);
    }
    fw_capture_buffer_unmap(capture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_take_holds_the_stimulus_of_one_output_and_no_music),
        cmocka_unit_test(a_limit_holds_for_a_stimulus_on_either_route_and_is_noticed),
        cmocka_unit_test(listening_leaves_the_music_and_goes_round_until_stopped),
    };
    return cmocka_run_group_tests(tests, open_studio, close_studio);
}
