#include "base/numbers.h"
#include "base/random.h"
#include "host/alsa/rate_meter.h"
#include "support/check.h"

enum {
    PERIOD_FRAMES = 512
};

/** A card, and a thread that looks at it four times a period unless it is kept waiting. */
typedef struct Rig {
    FwRateMeter meter;
    FwRandom random;
    double step_frames;  /**< Its position moves by so much. */
    double late_seconds; /**< And up to this late. */
    double waits_seconds;
    double now;
    double frames;
    double shown;
} Rig;

static Rig rig_of(unsigned nominal_hz, double step_frames)
{
    return (Rig){fw_rate_meter(nominal_hz, PERIOD_FRAMES, false, 0), .step_frames = step_frames};
}

static void pass(Rig *rig, double rate_hz, double seconds)
{
    rig->now += seconds;
    rig->frames += rate_hz * seconds;
}

static void look(Rig *rig, double rate_hz)
{
    pass(rig, rate_hz, PERIOD_FRAMES / 4.0 / rig->meter.nominal_hz);
    const double before = rig->now;
    const double wait = fw_random_uniform(&rig->random) < 0.02 ? rig->waits_seconds : 0;
    const double share = fw_random_uniform(&rig->random);
    pass(rig, rate_hz, wait * share);
    const double seen = rig->frames - rate_hz * rig->late_seconds * fw_random_uniform(&rig->random);
    rig->shown = fmax(rig->shown, floor(seen / rig->step_frames) * rig->step_frames);
    pass(rig, rate_hz, wait * (1 - share));
    fw_rate_meter_sight(&rig->meter, before, rig->shown, rig->now);
}

/** For how long it looks until the meter says `wanted_hz`. It must say no third rate meanwhile. */
static double seconds_until(Rig *rig, double rate_hz, unsigned wanted_hz)
{
    const double start = rig->now;
    const unsigned old_hz = rig->meter.rate_hz;
    while (rig->meter.rate_hz != wanted_hz) {
        assert_true(rig->meter.rate_hz == old_hz || rig->meter.rate_hz == 0);
        assert_true(rig->now - start < 5);
        look(rig, rate_hz);
    }
    return rig->now - start;
}

static int count_alarms(Rig *rig, double rate_hz, double seconds)
{
    int alarms = 0;
    for (const double end = rig->now + seconds; rig->now < end;) {
        const bool known = rig->meter.rate_hz;
        look(rig, rate_hz);
        assert_true(rig->meter.rate_hz == 0 || rig->meter.rate_hz == rig->meter.nominal_hz);
        alarms += known && !rig->meter.rate_hz;
    }
    return alarms;
}

TEST(each_change_of_rate_is_noticed_at_once_and_measured_soon)
{
    const unsigned rates_hz[] = {32000, 44100, 48000, 88200, 96000, 176400, 192000};
    const double steps_frames[] = {8, PERIOD_FRAMES};
    double slowest[2][2] = {{0}}; /* To notice and to measure, for neighbours and for the rest. */
    for (size_t i = 0; i < FW_COUNT(rates_hz) * FW_COUNT(rates_hz) * 2; i++) {
        const unsigned from_hz = rates_hz[i / 2 % FW_COUNT(rates_hz)];
        const unsigned to_hz = rates_hz[i / 2 / FW_COUNT(rates_hz)];
        Rig rig = rig_of(from_hz, steps_frames[i % 2]);
        assert_true(seconds_until(&rig, from_hz, from_hz) < 0.2);
        assert_int_equal(count_alarms(&rig, from_hz, 1 + 0.001 * (double)i), 0);
        if (to_hz != from_hz) {
            double *worst = slowest[fabs(log((double)to_hz / from_hz)) > 0.1];
            const double noticed = seconds_until(&rig, to_hz, 0);
            worst[0] = fmax(worst[0], noticed);
            worst[1] = fmax(worst[1], noticed + seconds_until(&rig, to_hz, to_hz));
        }
    }
    print_message("neighbours: noticed in %.0f ms, measured in %.0f ms; others: %.0f ms, %.0f ms\n",
                  1e3 * slowest[0][0], 1e3 * slowest[0][1], 1e3 * slowest[1][0],
                  1e3 * slowest[1][1]);
    assert_true(slowest[0][0] < 0.125 && slowest[1][0] < 0.05);
    assert_true(slowest[0][1] < 0.5 && slowest[1][1] < 0.5);
}

TEST(drift_and_a_thread_that_is_kept_waiting_raise_no_alarm)
{
    for (int ppm = -5000; ppm <= 5000; ppm += 5000) {
        Rig rig = rig_of(48000, PERIOD_FRAMES);
        rig.late_seconds = 0.003;
        rig.waits_seconds = 0.08;
        assert_int_equal(count_alarms(&rig, 48000 * (1 + 1e-6 * ppm), 120), 0);
        assert_int_equal(rig.meter.rate_hz, 48000);
    }
}

TEST(a_card_that_delivers_in_bursts_is_soon_believed)
{
    Rig rig = rig_of(48000, 4 * PERIOD_FRAMES);
    count_alarms(&rig, 48000, 2);
    assert_int_equal(rig.meter.rate_hz, 48000);
    assert_int_equal(count_alarms(&rig, 48000, 600), 0);
}

TEST(a_stall_and_a_slow_start_are_no_rates)
{
    Rig rig = rig_of(48000, PERIOD_FRAMES);
    fw_rate_meter_restart(&rig.meter, true, 0);
    assert_int_equal(count_alarms(&rig, 0, 0.05) + count_alarms(&rig, 48000, 1), 0);
    assert_int_equal(count_alarms(&rig, 0, 2), 1);
    assert_true(fw_rate_meter_is_stalled(&rig.meter));
    assert_true(seconds_until(&rig, 48000, 48000) < 0.2);
    assert_false(fw_rate_meter_is_stalled(&rig.meter));
    assert_true(seconds_until(&rig, 44100, 0) < 0.125);
}

TEST(a_rate_of_no_standard_is_its_own_candidate)
{
    Rig rig = rig_of(50000, PERIOD_FRAMES);
    assert_true(seconds_until(&rig, 50000, 50000) < 0.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_change_of_rate_is_noticed_at_once_and_measured_soon),
        cmocka_unit_test(drift_and_a_thread_that_is_kept_waiting_raise_no_alarm),
        cmocka_unit_test(a_card_that_delivers_in_bursts_is_soon_believed),
        cmocka_unit_test(a_stall_and_a_slow_start_are_no_rates),
        cmocka_unit_test(a_rate_of_no_standard_is_its_own_candidate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
