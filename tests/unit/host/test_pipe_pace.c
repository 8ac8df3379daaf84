#include "host/alsa/pipe.h"
#include "support/check.h"

static const double PERIOD_SECONDS = 512.0 / 48000;
static const double HEAD_START_SECONDS = 0.1;
static const double RING_SECONDS = 0.17;

TEST(a_writer_with_its_own_clock_keeps_its_head_start_for_an_hour)
{
    const double burst_seconds = 0.05;
    for (int ppm = -500; ppm <= 500; ppm += 250) {
        FwPipePace pace = {.usual_seconds = NAN};
        double read_seconds = -HEAD_START_SECONDS;
        for (int period = 0; period < 3600 / PERIOD_SECONDS; period++) {
            const double sent = period * PERIOD_SECONDS * (1 + 1e-6 * ppm);
            const double waiting = floor(sent / burst_seconds) * burst_seconds - read_seconds;
            assert_true(waiting > PERIOD_SECONDS && waiting < RING_SECONDS);
            fw_pipe_pace_note(&pace, PERIOD_SECONDS, waiting, false);
            read_seconds += PERIOD_SECONDS * (1 + pace.trim);
            assert_true(ppm != 0 || pace.trim == 0);
        }
        assert_true(fabs(1e6 * pace.trim - ppm) < 50);
    }
}

TEST(a_writer_that_blocks_is_never_resampled)
{
    FwPipePace pace = {.usual_seconds = NAN};
    for (int period = 0; period < 10000; period++) {
        const double waiting = RING_SECONDS * (1 - (period % 100) / 110.0 * period / 10000);
        fw_pipe_pace_note(&pace, PERIOD_SECONDS, waiting, period % 100 == 0);
        assert_true(pace.trim == 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_writer_with_its_own_clock_keeps_its_head_start_for_an_hour),
        cmocka_unit_test(a_writer_that_blocks_is_never_resampled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
