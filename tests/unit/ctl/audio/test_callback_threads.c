/* The audio callback, on a thread of its own as in the daemon. */
#include "support/check.h"

#include "base/audio.h"
#include "ctl/audio/callback.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

enum {
    RATE_HZ = 48000,
    PERIOD = 441,
    TAKE_FRAMES = 5000,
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
    FwCapture *held; /**< As the daemon holds the take that is playing. */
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

static FwCaptureBuffer *start_take(Studio *studio, FwCaptureRoute route, bool endless)
{
    await_output(studio, music / 2);
    int fd;
    FwCaptureBuffer *capture = fw_capture_buffer_new(TAKE_FRAMES, endless, &fd, NULL);
    capture->channel = 1;
    capture->route = route;
    capture->feed[0] = capture->feed[1] = 1;
    fw_capture_buffer_track(capture, FW_TRACK_STIMULUS)[LEAD_FRAMES] = 0.5F;
    studio->held = fw_capture_new(fd, 2, NULL);
    close(fd);
    fw_callback_play(studio->callback, studio->held);
    return capture;
}

static void await_end(const Studio *studio)
{
    while (!studio->held->finished) {
        sched_yield();
    }
    fw_capture_free(studio->held);
}

static void a_take_holds_the_stimulus_of_one_output_and_no_music(void **state)
{
    Studio *studio = *state;
    const size_t delay_frames = PERIOD + fw_engine_latency_frames(studio->engine);
    for (FwCaptureRoute route = FW_ROUTE_DIRECT; route <= FW_ROUTE_THROUGH; route++) {
        FwCaptureBuffer *capture = start_take(studio, route, false);
        await_end(studio);
        assert_int_equal(capture->position, TAKE_FRAMES);
        const double height = route == FW_ROUTE_DIRECT ? 0.5 : 0.25;
        for (size_t i = delay_frames; i < TAKE_FRAMES; i++) {
            assert_near(fw_capture_buffer_track(capture, FW_TRACK_HEARD)[i],
                        i == LEAD_FRAMES + delay_frames ? height : 0, 1e-7);
        }
        fw_capture_buffer_unmap(capture);
    }
}

static void a_limit_holds_for_a_stimulus_on_either_route_and_is_noticed(void **state)
{
    Studio *studio = *state;
    for (int i = 0; i < 4; i++) {
        const bool low = i < 2;
        const FwOutputLimits limits = {.peak = low ? 0.2 : 0.6};
        assert_true(fw_engine_set_limits(studio->engine, 1, &limits));
        FwCaptureBuffer *capture =
            start_take(studio, i % 2 ? FW_ROUTE_THROUGH : FW_ROUTE_DIRECT, false);
        await_end(studio);
        assert_at_most(fw_peak(fw_capture_buffer_track(capture, FW_TRACK_HEARD) + LEAD_FRAMES,
                               TAKE_FRAMES - LEAD_FRAMES),
                       limits.peak);
        assert_int_equal(capture->limited, low);
        fw_capture_buffer_unmap(capture);
    }
}

static void listening_leaves_the_music_and_goes_round_until_stopped(void **state)
{
    Studio *studio = *state;
    FwCaptureBuffer *capture = start_take(studio, FW_ROUTE_LISTEN, true);
    while (capture->position < 3 * TAKE_FRAMES) {
        sched_yield();
    }
    fw_callback_stop(studio->callback);
    await_end(studio);
    for (size_t i = 0; i < TAKE_FRAMES; i++) {
        assert_near(fw_capture_buffer_track(capture, FW_TRACK_PLAYED)[i], music / 2, 1e-6);
        assert_near(fw_capture_buffer_track(capture, FW_TRACK_HEARD)[i], music, 1e-6);
    }
    fw_capture_buffer_unmap(capture);
}

static void what_a_job_writes_during_a_take_does_not_steer_it(void **state)
{
    Studio *studio = *state;
    FwCaptureBuffer *capture = start_take(studio, FW_ROUTE_DIRECT, false);
    capture->frames = 0;
    capture->channel = 1000;
    capture->endless = true;
    await_end(studio);
    capture->frames = TAKE_FRAMES;
    capture->endless = false;
    assert_int_equal(capture->position, TAKE_FRAMES);
    assert_near(fw_peak(fw_capture_buffer_track(capture, FW_TRACK_HEARD) + LEAD_FRAMES,
                        TAKE_FRAMES - LEAD_FRAMES),
                0.5, 1e-7);
    fw_capture_buffer_unmap(capture);
}

TEST(a_take_that_cannot_be_is_refused)
{
    for (int fault = 0; fault < 6; fault++) {
        int fd;
        FwError error;
        FwCaptureBuffer *capture = fw_capture_buffer_new(TAKE_FRAMES, false, &fd, &error);
        capture->frames = fault == 0 ? 0 : fault == 1 ? SIZE_MAX / 8 + 2 : TAKE_FRAMES;
        capture->endless = fault == 2;
        capture->channel = fault == 3 ? 2 : 1;
        capture->route = fault == 4 ? FW_ROUTE_LISTEN + 1 : FW_ROUTE_THROUGH;
        capture->feed[1] = fault == 5 ? NAN : 1;
        assert_refused(fw_capture_new(fd, 2, &error) != NULL, &error, "cannot be");
        assert_int_not_equal(ftruncate(fd, 0), 0);
        capture->frames = TAKE_FRAMES;
        capture->endless = false;
        fw_capture_buffer_unmap(capture);
        close(fd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_take_holds_the_stimulus_of_one_output_and_no_music),
        cmocka_unit_test(a_limit_holds_for_a_stimulus_on_either_route_and_is_noticed),
        cmocka_unit_test(listening_leaves_the_music_and_goes_round_until_stopped),
        cmocka_unit_test(what_a_job_writes_during_a_take_does_not_steer_it),
        cmocka_unit_test(a_take_that_cannot_be_is_refused),
    };
    return cmocka_run_group_tests(tests, open_studio, close_studio);
}
