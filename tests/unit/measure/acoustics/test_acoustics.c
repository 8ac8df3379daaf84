/* The acoustic figures of synthetic decays, against their closed forms. */
#include "base/random.h"
#include "measure/acoustics/direct_sound.h"
#include "measure/acoustics/modes.h"
#include "measure/acoustics/noise_floor.h"
#include "measure/acoustics/reverberation.h"
#include "measure/acoustics/spectrogram.h"
#include "support/check.h"

enum {
    RATE_HZ = 8000,
    ARRIVAL = 80,
    FRAMES = 2 * RATE_HZ,
    BANDS_CARRIED = 7, /**< Up to 2 kHz. */
    BAND_1_KHZ = 5,
};

typedef struct Signal {
    float *samples;
    FwImpulse impulse;
} Signal;

static Signal silence(FwScratch *scratch)
{
    float *samples = FW_TAKE(scratch, float, FRAMES);
    return (Signal){samples, {samples, FRAMES, RATE_HZ, ARRIVAL}};
}

static double envelope(size_t frame, double decay_seconds)
{
    return fw_db_to_gain(-60 * (double)(frame - ARRIVAL) / RATE_HZ / decay_seconds);
}

static void add_mode(const Signal *signal, double hz, double decay_seconds, double amplitude)
{
    for (size_t n = ARRIVAL; n < FRAMES; n++) {
        signal->samples[n] += (float)(amplitude * envelope(n, decay_seconds) *
                                      sin(FW_TWO_PI * hz * (double)(n - ARRIVAL) / RATE_HZ));
    }
}

/** With an infinite decay time, this is a steady noise. */
static void add_diffuse(const Signal *signal, FwRandom *random, double decay_seconds,
                        double level_db)
{
    for (size_t n = ARRIVAL; n < FRAMES; n++) {
        signal->samples[n] += (float)(fw_db_to_gain(level_db) * envelope(n, decay_seconds) *
                                      fw_random_gaussian(random));
    }
}

/** The share of an exponential decay's energy that comes after `seconds`. */
static double late_share(double seconds, double decay_seconds)
{
    return fw_db_to_power(-60 * seconds / decay_seconds);
}

static double clarity_db(double late)
{
    return fw_power_to_db((1 - late) / late);
}

TEST(each_octave_gives_its_own_decay_time_and_clarity)
{
    FW_SCRATCH(scratch);
    static const double seconds[BANDS_CARRIED] = {1.6, 1.3, 1.0, 0.8, 0.65, 0.5, 0.4};
    const Signal signal = silence(&scratch);
    for (size_t band = 0; band < BANDS_CARRIED; band++) {
        add_mode(&signal, fw_octave_bands_hz[band], seconds[band], 1);
    }
    const FwReverberation found = fw_reverberation(&signal.impulse, 1);
    for (size_t band = 0; band < BANDS_CARRIED; band++) {
        for (size_t f = FW_ROOM_EDT; f <= FW_ROOM_T30; f++) {
            assert_near(found.figure[f][band], seconds[band], 0.03 * seconds[band]);
        }
        const double late = late_share(0.05, seconds[band]);
        assert_near(found.figure[FW_ROOM_C50][band], clarity_db(late), 0.5);
        assert_near(found.figure[FW_ROOM_C80][band], clarity_db(late_share(0.08, seconds[band])),
                    0.5);
        assert_near(found.figure[FW_ROOM_D50][band], 100 * (1 - late), 3);
    }
    assert_true(isnan(found.figure[FW_ROOM_T20][BANDS_CARRIED]));
}

/** Of four diffuse decays of 0.6 s, which start this far above a steady noise. */
static FwReverberation in_noise(double range_db)
{
    FW_SCRATCH(scratch);
    FwRandom random = {1};
    FwImpulse impulses[4];
    for (size_t i = 0; i < FW_COUNT(impulses); i++) {
        const Signal signal = silence(&scratch);
        add_diffuse(&signal, &random, 0.6, 0);
        add_diffuse(&signal, &random, INFINITY, -range_db);
        impulses[i] = signal.impulse;
    }
    return fw_reverberation(impulses, FW_COUNT(impulses));
}

TEST(noise_does_not_lengthen_a_decay_but_withholds_the_times_that_it_hides)
{
    static const double ranges_db[] = {50, 40, 27, 12};
    for (size_t i = 0; i < FW_COUNT(ranges_db); i++) {
        const FwReverberation found = in_noise(ranges_db[i]);
        for (size_t f = FW_ROOM_EDT; f <= FW_ROOM_T30; f++) {
            const double seconds = found.figure[f][BAND_1_KHZ + 1];
            if (f + i <= FW_ROOM_T30) {
                assert_near(seconds, 0.6, 0.03);
            } else {
                assert_true(isnan(seconds));
            }
        }
        if (ranges_db[i] > 20) {
            assert_near(found.figure[FW_ROOM_C80][BAND_1_KHZ + 1],
                        clarity_db(late_share(0.08, 0.6)), 0.6);
        }
    }
}

TEST(a_response_that_ends_early_gives_only_the_times_that_it_holds)
{
    FW_SCRATCH(scratch);
    Signal signal = silence(&scratch);
    add_mode(&signal, 1000, 1, 1);
    signal.impulse.frames = ARRIVAL + 7 * RATE_HZ / 10;
    const FwReverberation found = fw_reverberation(&signal.impulse, 1);
    assert_near(found.figure[FW_ROOM_T20][BAND_1_KHZ], 1, 0.02);
    assert_true(isnan(found.figure[FW_ROOM_T30][BAND_1_KHZ]));
    assert_true(isnan(found.figure[FW_ROOM_T20][BAND_1_KHZ - 1]));
}

/** The times are of lines through the exact integral, the sum of a^2 T 10^(-6 t / T). */
TEST(a_double_slope_parts_the_early_decay_time_from_the_late)
{
    FW_SCRATCH(scratch);
    const Signal signal = silence(&scratch);
    add_mode(&signal, 950, 0.3, 1);
    add_mode(&signal, 1100, 1.5, 0.05);
    const FwReverberation found = fw_reverberation(&signal.impulse, 1);
    assert_near(found.figure[FW_ROOM_EDT][BAND_1_KHZ], 0.308, 0.005);
    assert_near(found.figure[FW_ROOM_T20][BAND_1_KHZ], 0.411, 0.005);
    assert_near(found.figure[FW_ROOM_T30][BAND_1_KHZ], 0.867, 0.01);
}

TEST(a_click_silence_and_noise_have_no_reverberation_and_no_modes)
{
    FW_SCRATCH(scratch);
    const Signal signals[] = {silence(&scratch), silence(&scratch), silence(&scratch)};
    signals[1].samples[ARRIVAL] = 1;
    add_diffuse(&signals[2], &(FwRandom){2}, INFINITY, 0);
    for (size_t i = 0; i < FW_COUNT(signals); i++) {
        const FwReverberation found = fw_reverberation(&signals[i].impulse, 1);
        assert_false(fw_reverberation_is_known(&found));
        assert_int_equal(fw_room_modes(&signals[i].impulse, 1).count, 0);
    }
    assert_int_equal(fw_room_modes(NULL, 0).count, 0);

    /* In one second, some frequency of a noise will fade by chance. */
    FwImpulse second = signals[2].impulse;
    second.frames = RATE_HZ;
    for (size_t shift = 0; shift < 8; shift++, second.samples += RATE_HZ / 8) {
        assert_int_equal(fw_room_modes(&second, 1).count, 0);
    }
}

TEST(modes_are_found_with_their_decay_times_and_hum_is_not_one)
{
    FW_SCRATCH(scratch);
    static const FwRoomMode truth[] = {{34.3, 1.2, 0}, {41, 0.7, 0}, {72.6, 0.9, 0}, {143, 0.4, 0}};
    const Signal places[] = {silence(&scratch), silence(&scratch)};
    for (size_t p = 0; p < FW_COUNT(places); p++) {
        /* Each place lies in a node of one mode. */
        for (size_t i = 0; i < FW_COUNT(truth); i++) {
            add_mode(&places[p], truth[i].hz, truth[i].decay_seconds, i == 2 * p ? 0 : 0.02);
        }
        places[p].samples[ARRIVAL] = 1;
        add_mode(&places[p], 50, INFINITY, 0.001);
        add_diffuse(&places[p], &(FwRandom){p}, INFINITY, -80);
    }
    const FwRoomModes found = fw_room_modes((FwImpulse[]){places[0].impulse, places[1].impulse}, 2);
    assert_int_equal(found.count, FW_COUNT(truth));
    for (size_t i = 0; i < FW_COUNT(truth); i++) {
        assert_near(found.modes[i].hz, truth[i].hz, 0.3);
        assert_near(found.modes[i].decay_seconds, truth[i].decay_seconds,
                    0.05 * truth[i].decay_seconds);
    }
}

TEST(the_spectrogram_is_level_for_a_click_and_falls_with_a_mode)
{
    FW_SCRATCH(scratch);
    const FwTimeSteps steps = {-0.005, 0.01, 41};
    const Signal signal = silence(&scratch);
    signal.samples[ARRIVAL] = 0.5F;
    FwSpectrogram found = fw_spectrogram(&scratch, &signal.impulse, (FwRange){25, 8000}, 1, steps);
    assert_int_equal(found.band_count, 8);
    for (size_t band = 0; band < found.band_count; band++) {
        assert_near(found.level_db[band * steps.count], -6.02, 0.3);
        assert_at_most(found.level_db[band * steps.count + 20], -60);
    }

    add_mode(&signal, 100, 0.8, 0.01);
    found = fw_spectrogram(&scratch, &signal.impulse, (FwRange){100, 100}, 1, steps);
    assert_near(found.level_db[20] - found.level_db[40], 60 * 0.2 / 0.8, 0.1);
}

TEST(step_and_phase_are_those_of_a_first_order_high_pass)
{
    FW_SCRATCH(scratch);
    const double pole = 0.9;
    const Signal signal = silence(&scratch);
    signal.samples[ARRIVAL] = 1;
    for (size_t n = 1; n < 400; n++) {
        signal.samples[ARRIVAL + n] = (float)((pole - 1) * pow(pole, (double)n - 1));
    }
    const double *step = fw_step_response(&scratch, &signal.impulse,
                                          (FwTimeSteps){-1.0 / RATE_HZ, 1.0 / RATE_HZ, 40});
    assert_near(step[0], 0, 0);
    for (size_t n = 1; n < 40; n++) {
        assert_near(step[n], pow(pole, (double)n - 1), 1e-6);
    }
    for (size_t band = 0; band < BANDS_CARRIED; band++) {
        const double hz = fw_octave_bands_hz[band];
        const double complex delay = cexp(-I * FW_TWO_PI * hz / RATE_HZ);
        assert_near(fw_phase_degrees(&signal.impulse, hz),
                    carg((1 - delay) / (1 - pole * delay)) * 180 / M_PI, 0.3);
    }
}

TEST(padding_is_told_from_the_noise_before_it)
{
    FW_SCRATCH(scratch);
    const Signal signal = silence(&scratch);
    FwRandom random = {3};
    add_diffuse(&signal, &random, 0.3, 0);
    add_diffuse(&signal, &random, INFINITY, -50);
    assert_int_equal(fw_frames_before_padding(signal.samples, FRAMES, RATE_HZ), FRAMES);
    for (size_t n = RATE_HZ; n < FRAMES; n++) {
        signal.samples[n] = 0;
    }
    assert_int_equal(fw_frames_before_padding(signal.samples, FRAMES, RATE_HZ), RATE_HZ);
    add_diffuse(&signal, &random, INFINITY, -90);
    assert_near((double)fw_frames_before_padding(signal.samples, FRAMES, RATE_HZ), RATE_HZ,
                0.05 * RATE_HZ);
}

TEST(the_slow_decay_of_a_church_is_not_taken_for_noise_and_padding)
{
    FW_SCRATCH(scratch);
    const Signal signal = silence(&scratch);
    add_diffuse(&signal, &(FwRandom){4}, 10, 0);
    signal.samples[ARRIVAL] = 10;
    assert_int_equal(fw_frames_before_padding(signal.samples, FRAMES, RATE_HZ), FRAMES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_octave_gives_its_own_decay_time_and_clarity),
        cmocka_unit_test(noise_does_not_lengthen_a_decay_but_withholds_the_times_that_it_hides),
        cmocka_unit_test(a_response_that_ends_early_gives_only_the_times_that_it_holds),
        cmocka_unit_test(a_double_slope_parts_the_early_decay_time_from_the_late),
        cmocka_unit_test(a_click_silence_and_noise_have_no_reverberation_and_no_modes),
        cmocka_unit_test(modes_are_found_with_their_decay_times_and_hum_is_not_one),
        cmocka_unit_test(the_spectrogram_is_level_for_a_click_and_falls_with_a_mode),
        cmocka_unit_test(step_and_phase_are_those_of_a_first_order_high_pass),
        cmocka_unit_test(padding_is_told_from_the_noise_before_it),
        cmocka_unit_test(the_slow_decay_of_a_church_is_not_taken_for_noise_and_padding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
