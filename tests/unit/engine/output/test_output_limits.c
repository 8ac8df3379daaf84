/* Each output's own peak and RMS limits. */
#include "base/random.h"
#include "engine/output/headroom.h"
#include "support/check.h"
#include "support/engine_rig.h"

static FwEngine *limited_engine(size_t channels, FwOutputLimits limits)
{
    FwEngineSettings settings = fw_engine_defaults;
    settings.fade_in_ms = 0;
    FwEngine *engine = engine_with(settings, channels, NULL);
    assert_true(fw_engine_set_limits(engine, 0, &limits));
    return engine;
}

static Sound tone(FwScratch *scratch, double seconds, double hz, double amplitude)
{
    return with_tone(silence(scratch, seconds, RIG_RATE), hz, amplitude);
}

/** The highest level that a coil of this time constant comes to, from cold. */
static double hottest_db(Sound sound, double seconds)
{
    const double decay = exp(-1 / (seconds * sound.rate_hz));
    double heat = 0;
    double most = 0;
    for (size_t n = 0; n < sound.frames; n++) {
        heat = decay * heat + (1 - decay) * fw_square(sound.samples[n]);
        most = fmax(most, heat);
    }
    return fw_power_to_db(most);
}

static void assert_only_delayed(Sound output, Sound input)
{
    const size_t latency = RIG_RATE / 1000;
    assert_memory_equal(output.samples + latency, input.samples,
                        (input.frames - latency) * sizeof(float));
}

TEST(a_peak_limit_turns_down_its_own_output_and_no_other)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = limited_engine(2, (FwOutputLimits){.peak = 0.1});
    const Sound limited = tone(&scratch, 0.5, 40, 4);
    const Sound other = tone(&scratch, 0.5, 40, 0.9);
    const Sound other_input = sound_copy(&scratch, other);
    play_stereo(engine, limited, other, RIG_PERIOD);
    assert_between(peak_of(limited), 0.0999, 0.1);
    assert_at_most(rest_db(sound_from(limited, 0.25), 40), -90);
    assert_only_delayed(other, other_input);

    FwMeters meters;
    fw_engine_read_meters(engine, &meters);
    assert_near(meters.channels[0].peak_limit_db, 32.04, 0.01);
    assert_near(meters.channels[0].peak_db, -20, 0.01);
    assert_true(meters.channels[0].rms_limit_db == 0 && meters.channels[1].peak_limit_db == 0);
    assert_true(meters.limiter_db == 0 && fw_engine_counts(engine).limited_frames > 0);
    fw_engine_free(engine);
}

TEST(the_shared_limiter_still_keeps_the_balance_of_a_limited_output)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = limited_engine(2, (FwOutputLimits){.peak = 0.5});
    const Sound limited = tone(&scratch, 0.2, 100, 0.6);
    play_stereo(engine, limited, tone(&scratch, 0.2, 100, 4), RIG_PERIOD);
    assert_near(peak_of(sound_from(limited, 0.1)), 0.6 / 4, 1e-4);
    fw_engine_free(engine);
}

TEST(no_sample_passes_a_peak_limit_whatever_its_size)
{
    FW_SCRATCH(scratch);
    FwRandom random = {1};
    for (int bypass = 0; bypass <= 1; bypass++) {
        FwEngine *engine = limited_engine(1, (FwOutputLimits){.peak = 1e-4});
        swap_to(engine, PROFILE_OF(fw_stage_fir(&(float){100}, 1)));
        fw_engine_set_bypass(engine, bypass);
        fw_engine_set_volume(engine, FW_MAX_VOLUME_DB);
        const Sound sound = silence(&scratch, 1, RIG_RATE);
        for (size_t n = 0; n < sound.frames; n++) {
            sound.samples[n] =
                (float)(fw_random_gaussian(&random) * 1e-8 * exp(4.5e-4 * (double)n));
        }
        assert_between(peak_of(play(engine, sound, 0, 1)), 0.999e-4, 1e-4);
        fw_engine_free(engine);
    }
}

TEST(a_loud_tone_plays_until_the_coil_is_warm_and_then_cleanly_at_the_limit)
{
    const double cases[][3] = {
        /* Hz, the time constant, and the tone's RMS level over the limit. */
        {1000, 0.5, 3}, {20, 0.1, 6}, {20, 0.5, 12}, {40, 0.2, 1}, {30, 1, 16},
    };
    for (size_t i = 0; i < FW_COUNT(cases); i++) {
        FW_SCRATCH(scratch);
        const double hz = cases[i][0];
        const double seconds = cases[i][1];
        const double over_db = cases[i][2];
        FwEngine *engine = limited_engine(1, (FwOutputLimits){.rms = 0.1, .rms_seconds = seconds});
        const Sound input = tone(&scratch, 3, hz, 0.1 * M_SQRT2 * fw_db_to_gain(over_db));
        const Sound output = play(engine, sound_copy(&scratch, input), 0, 3);
        assert_between(hottest_db(output, seconds), -20.2, -20);
        assert_between(rms_db(sound_from(output, 2.5)), -20.3, -20);
        assert_at_most(rest_db(sound_from(output, 2.5), hz), -60);

        /* The heat rises as 1 - exp(-t / T), to 1 dB under the limit, give or take a half cycle. */
        const double cool_s = -seconds * log(1 - fw_db_to_power(-1 - over_db)) - 0.25 / hz;
        assert_only_delayed(
            output, (Sound){RIG_RATE, fw_seconds_to_frames(cool_s, RIG_RATE), input.samples});

        FwMeters meters;
        fw_engine_read_meters(engine, &meters);
        assert_between(meters.channels[0].rms_limit_db, over_db, over_db + 3.5);
        assert_true(meters.channels[0].peak_limit_db == 0);
        fw_engine_free(engine);
    }
}

TEST(no_run_of_bursts_overheats_the_coil)
{
    const double times_s[] = {0.1, 0.3, 5};
    FwRandom random = {2};
    for (size_t i = 0; i < FW_COUNT(times_s); i++) {
        FW_SCRATCH(scratch);
        FwEngine *engine =
            limited_engine(1, (FwOutputLimits){.rms = 0.01, .rms_seconds = times_s[i]});
        const Sound sound = silence(&scratch, 4, RIG_RATE);
        double size = 0;
        for (size_t n = 0; n < sound.frames; n++) {
            if (fw_random_uniform(&random) < 3e-4) {
                size = fmax(fw_db_to_gain(-70 * fw_random_uniform(&random)) - 0.002, 0);
            }
            sound.samples[n] = (float)(size * fw_random_gaussian(&random));
        }
        assert_between(hottest_db(play(engine, sound, 0, 4), times_s[i]), -40.5, -40 + 1e-5);
        fw_engine_free(engine);
    }
}

TEST(the_two_limits_together_take_off_no_more_than_is_needed)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = limited_engine(1, (FwOutputLimits){0.01, 0.005, 0.1});
    const Sound sound = play(engine, tone(&scratch, 1, 1000, 0.5), 0, 1);
    for (size_t n = 96; n < sound.frames; n += 48) {
        assert_between(peak_of((Sound){RIG_RATE, 48, sound.samples + n}), 0.0068, 0.01);
    }
    assert_between(hottest_db(sound, 0.1) - fw_gain_to_db(0.005), -0.2, 0);
    fw_engine_free(engine);
}

TEST(sound_under_the_limits_is_exact_to_the_bit)
{
    FW_SCRATCH(scratch);
    const Sound steady = tone(&scratch, 1, 1000, 0.1 * M_SQRT2 * fw_db_to_gain(-0.15));
    const Sound burst = silence(&scratch, 1, RIG_RATE);
    with_white_noise((Sound){RIG_RATE, 70, burst.samples}, 0.7, 1);
    assert_between(hottest_db(burst, 0.1), -21.6, -21);

    const Sound inputs[] = {steady, burst};
    for (size_t i = 0; i < FW_COUNT(inputs); i++) {
        FwEngine *engine = limited_engine(1, (FwOutputLimits){0.7, 0.1, 0.1});
        assert_only_delayed(play(engine, sound_copy(&scratch, inputs[i]), 0, 1), inputs[i]);
        assert_int_equal(fw_engine_counts(engine).limited_frames, 0);
        fw_engine_free(engine);
    }
}

TEST(limits_come_change_and_go_with_no_click_or_gap)
{
    FW_SCRATCH(scratch);
    const FwOutputLimits steps[] = {
        {.peak = 0.25}, {.peak = 0.125}, {0, 0.2, 0.1}, {0, 0.1, 0.1}, {0, 0.2, 0.2}, {.peak = 0},
    };
    const double levels[] = {0.25, 0.125, 0.2 * M_SQRT2, 0.1 * M_SQRT2, 0.2 * M_SQRT2, 0.5};
    FwEngine *engine = limited_engine(1, (FwOutputLimits){0});
    const Sound sound = tone(&scratch, 7, 1000, 0.5);
    play(engine, sound, 0, 1);
    for (size_t i = 0; i < FW_COUNT(steps); i++) {
        assert_true(fw_engine_set_limits(engine, 0, &steps[i]));
        const Sound part = play(engine, sound, (double)i + 1, (double)i + 2);
        assert_between(peak_of(sound_from(part, 0.9)) / levels[i], 0.97, 1);
    }
    /* A jump from one level to the next would leave 0.1 or more. */
    assert_at_most(click_in(sound_from(sound, 0.1), 1000), 0.015);
    for (size_t n = 480; n < sound.frames; n += 48) {
        assert_at_least(peak_of((Sound){RIG_RATE, 48, sound.samples + n}), 0.1);
    }
    fw_engine_free(engine);
}

TEST(a_reset_or_a_reload_does_not_cool_the_coil)
{
    FW_SCRATCH(scratch);
    const FwOutputLimits limits = {.rms = 0.1, .rms_seconds = 0.5};
    FwEngine *engine = limited_engine(1, limits);
    const Sound sound = tone(&scratch, 1, 1000, 0.9);
    for (int part = 0; part < 4; part++) {
        play(engine, sound, part / 4.0, (part + 1) / 4.0);
        fw_engine_reset(engine);
        fw_engine_set_limits(engine, 0, &limits);
    }
    assert_at_most(hottest_db(sound, 0.5), -20 + 1e-5);
    fw_engine_free(engine);
}

TEST(a_stimulus_within_its_headroom_passes_a_warm_coil_untouched)
{
    FW_SCRATCH(scratch);
    const FwOutputLimits limits = {0.5, 0.05, 2};
    FwEngine *engine = limited_engine(1, limits);
    play(engine, tone(&scratch, 1, 100, 0.4), 0, 1);
    play(engine, silence(&scratch, 0.2, RIG_RATE), 0, 0.2);

    const Sound unit = tone(&scratch, 1, 20, 1);
    double headroom_db;
    assert_true(fw_output_headroom_db(&fw_engine_defaults, &limits, RIG_RATE, unit.samples,
                                      unit.frames, &headroom_db, NULL));
    assert_near(headroom_db, fw_gain_to_db(0.05 * M_SQRT2) - 0.2, 0.15);
    const Sound stimulus = tone(&scratch, 1, 20, fw_db_to_gain(headroom_db));
    assert_only_delayed(play(engine, sound_copy(&scratch, stimulus), 0, 1), stimulus);
    fw_engine_free(engine);
}

TEST(limits_that_make_no_sense_are_refused)
{
    FwEngine *engine = limited_engine(1, (FwOutputLimits){0});
    const FwOutputLimits wrong[] = {
        {.peak = NAN}, {.peak = -1}, {.peak = 2}, {.rms = 0.1}, {0, 0.1, NAN}, {0, INFINITY, 1},
    };
    for (size_t i = 0; i < FW_COUNT(wrong); i++) {
        assert_false(fw_engine_set_limits(engine, 0, &wrong[i]));
    }
    assert_false(fw_engine_set_limits(engine, 1, &(FwOutputLimits){.peak = 0.5}));
    fw_engine_free(engine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_peak_limit_turns_down_its_own_output_and_no_other),
        cmocka_unit_test(the_shared_limiter_still_keeps_the_balance_of_a_limited_output),
        cmocka_unit_test(no_sample_passes_a_peak_limit_whatever_its_size),
        cmocka_unit_test(a_loud_tone_plays_until_the_coil_is_warm_and_then_cleanly_at_the_limit),
        cmocka_unit_test(no_run_of_bursts_overheats_the_coil),
        cmocka_unit_test(the_two_limits_together_take_off_no_more_than_is_needed),
        cmocka_unit_test(sound_under_the_limits_is_exact_to_the_bit),
        cmocka_unit_test(limits_come_change_and_go_with_no_click_or_gap),
        cmocka_unit_test(a_reset_or_a_reload_does_not_cool_the_coil),
        cmocka_unit_test(a_stimulus_within_its_headroom_passes_a_warm_coil_untouched),
        cmocka_unit_test(limits_that_make_no_sense_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
