/* Changing profile, bypassing and resetting while sound plays. */
#include "engine/input_history.h"
#include "support/check.h"
#include "support/engine_rig.h"

/** A whole number of cycles fits in each of the delays used here, so that fades are in phase. */
static const double tone_hz = 480;

static FwProfile *echo_profile(size_t delay_frames, float gain)
{
    FW_SCRATCH(scratch);
    float *taps = FW_TAKE(&scratch, float, delay_frames + 1);
    taps[delay_frames] = gain;
    return PROFILE_OF(fw_stage_fir(taps, delay_frames + 1));
}

static void assert_level_stays_between(Sound sound, double low, double high)
{
    for (size_t start = 0; start + 100 <= sound.frames; start += 100) {
        const Sound cycle = {sound.rate_hz, 100, sound.samples + start};
        assert_between(peak_of(cycle), 0.999 * low, 1.0001 * high);
    }
}

TEST(a_tone_has_no_click_gap_or_overshoot_as_gain_and_length_change)
{
    FW_SCRATCH(scratch);
    const Sound sound = with_tone(silence(&scratch, 3, RIG_RATE), tone_hz, 0.5);
    FwEngine *engine = engine_with(prompt_settings(), 1, echo_profile(0, 0.5F));
    play(engine, sound, 0, 1.5);
    swap_to(engine, echo_profile(60000, 1));
    assert_false(fw_engine_is_settled(engine));
    assert_near(peak_of(sound_from(play(engine, sound, 1.5, 2), 0.06)), 0.5, 1e-4);
    assert_true(fw_engine_is_settled(engine));
    assert_int_equal(fw_engine_latency_frames(engine), 60000);
    swap_to(engine, echo_profile(300, 0.25F));
    assert_near(peak_of(sound_from(play(engine, sound, 2, 3), 0.06)), 0.125, 1e-4);

    assert_at_most(click_in(sound, tone_hz), 1e-4);
    assert_level_stays_between(sound, 0.125, 0.5);
    fw_engine_free(engine);
}

TEST(a_new_profile_sounds_as_though_it_had_always_run)
{
    FW_SCRATCH(scratch);
    Sound sounds[2][2];
    for (size_t run = 0; run < 2; run++) {
        FwEngine *engine = engine_with(prompt_settings(), 2, run ? profile_of_every_kind() : NULL);
        Sound *pair = sounds[run];
        for (size_t n = 0; n < 2; n++) {
            pair[n] = with_white_noise(silence(&scratch, 1.5, RIG_RATE), 0.05, n);
        }
        play_stereo(engine, (Sound){RIG_RATE, RIG_RATE, pair[0].samples}, pair[1], RIG_PERIOD);
        if (run == 0) {
            swap_to(engine, profile_of_every_kind());
        }
        play_stereo(engine, sound_from(pair[0], 1), sound_from(pair[1], 1), RIG_PERIOD);
        fw_engine_free(engine);
    }
    for (size_t n = 0; n < 2; n++) {
        assert_at_most(
            difference_db(sound_from(sounds[0][n], 1.06), sound_from(sounds[1][n], 1.06)), -100);
    }
}

TEST(a_profile_that_reaches_back_beyond_the_history_waits_for_the_rest)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = fw_engine_new(RIG_RATE, FW_MAX_CHANNELS, 1, 0, NULL);
    swap_to(engine, NULL);
    const Sound sound = with_tone(silence(&scratch, 2.5, RIG_RATE), tone_hz, 0.5);
    for (size_t done = 0; done < sound.frames; done += 1000) {
        if (done == 90000) {
            swap_to(engine, echo_profile(80000, 0.5F));
        }
        float *blocks[FW_MAX_CHANNELS];
        for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
            blocks[n] = sound.samples + done;
        }
        fw_engine_run(engine, (const float *const *)blocks, blocks, 1000);
    }
    assert_true(fw_engine_is_settled(engine));
    assert_level_stays_between(sound_from(sound, 0.1), 0.25, 0.5);
    assert_at_most(click_in(sound_from(sound, 0.1), tone_hz), 1e-4);
    fw_engine_free(engine);
}

TEST(swaps_that_come_faster_than_the_crossfade_end_on_the_last)
{
    FW_SCRATCH(scratch);
    const Sound sound = with_tone(silence(&scratch, 1, RIG_RATE), tone_hz, 0.5);
    FwEngine *engine = engine_with(prompt_settings(), 1, NULL);
    play(engine, sound, 0, 0.1);
    for (int i = 0; i < 40; i++) {
        swap_to(engine, echo_profile(100 * (size_t)i, 0.2F + 0.2F * (float)(i % 5)));
        play(engine, sound, 0.1 + 0.01 * i, 0.11 + 0.01 * i);
    }
    swap_to(engine, echo_profile(0, 0.9F));
    swap_to(engine, echo_profile(0, 0.3F));
    assert_near(peak_of(sound_from(play(engine, sound, 0.5, 1), 0.11)), 0.15, 1e-4);
    assert_at_most(click_in(sound, tone_hz), 1e-4);
    fw_engine_free(engine);
}

TEST(the_engine_is_silent_without_a_profile_and_a_refused_one_changes_nothing)
{
    FW_SCRATCH(scratch);
    const Sound sound = with_tone(silence(&scratch, 1, RIG_RATE), tone_hz, 0.5);
    FwEngine *engine = fw_engine_new(RIG_RATE, 1, 1, RIG_PERIOD, NULL);
    assert_true(peak_of(play(engine, sound, 0, 0.2)) == 0);
    swap_to(engine, echo_profile(0, 0.5F));
    play(engine, sound, 0.2, 0.5);

    FwError error;
    FwProfile *stereo = profile_of_every_kind();
    assert_refused(fw_engine_set_profile(engine, stereo, &error), &error, "needs 2 in and 2 out");
    assert_level_stays_between(play(engine, sound, 0.5, 1), 0.25, 0.25);
    assert_at_most(click_in(sound, tone_hz), 1e-4);
    fw_profile_free(stereo);
    fw_engine_free(engine);
}

static double bypass_difference_db(size_t latency_frames)
{
    FW_SCRATCH(scratch);
    const Sound input = with_white_noise(silence(&scratch, 1, RIG_RATE), 0.5, 1);
    Sound outputs[2];
    for (size_t run = 0; run < 2; run++) {
        outputs[run] = sound_copy(&scratch, input);
        FwEngine *engine = engine_with(prompt_settings(), 1, echo_profile(latency_frames, -0.25F));
        play(engine, outputs[run], 0, 0.5);
        fw_engine_set_bypass(engine, run == 1);
        play(engine, outputs[run], 0.5, 1);
        fw_engine_free(engine);
    }
    return difference_db(outputs[1], outputs[0]);
}

TEST(bypass_is_matched_in_level_latency_and_polarity)
{
    assert_at_most(bypass_difference_db(5000), -110);
    assert_at_most(bypass_difference_db(40001), -110);
}

TEST(bypass_takes_the_correction_away_smoothly_and_keeps_the_crossover)
{
    FW_SCRATCH(scratch);
    const FwBand dip = {FW_BAND_PEAK, tone_hz, -20, 30};
    const FwBand high_pass = {FW_BAND_HIGH_PASS, tone_hz, 0, 0.5};
    FwEngine *engine =
        engine_with(prompt_settings(), 1,
                    PROFILE_OF(fw_stage_bands(&dip, 1),
                               fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_bands(&high_pass, 1))));
    const Sound sound = with_tone(silence(&scratch, 1.5, RIG_RATE), tone_hz, 0.5);
    assert_near(peak_of(sound_from(play(engine, sound, 0, 0.5), 0.3)), 0.025, 1e-4);
    fw_engine_set_bypass(engine, true);
    assert_near(peak_of(play(engine, sound, 0.5, 1)), 0.25, 0.004);
    fw_engine_set_bypass(engine, false);
    assert_near(peak_of(sound_from(play(engine, sound, 1, 1.5), 0.06)), 0.025, 1e-4);
    assert_at_most(click_in(sound_from(sound, 0.3), tone_hz), 1e-4);
    fw_engine_free(engine);
}

TEST(no_scrap_of_old_sound_follows_a_reset)
{
    FW_SCRATCH(scratch);
    /* With no swap, with one that is waiting, with one that is fading, and with one just after. */
    for (int swap = 0; swap < 4; swap++) {
        FwEngine *engine = engine_with(fw_engine_defaults, 2, profile_of_every_kind());
        fw_engine_set_channel_delay(engine, 1, 100);
        const Sound loud = with_white_noise(silence(&scratch, 0.3, RIG_RATE), 3, 1);
        play_stereo(engine, loud, sound_copy(&scratch, loud), RIG_PERIOD);
        if (swap == 1 || swap == 2) {
            swap_to(engine, profile_of_every_kind());
        }
        if (swap == 2) {
            play_stereo(engine, sound_from(loud, 0.29), sound_copy(&scratch, loud), RIG_PERIOD);
        }
        fw_engine_reset(engine);
        if (swap == 3) {
            swap_to(engine, profile_of_every_kind());
        }
        const Sound left = silence(&scratch, 0.5, RIG_RATE);
        const Sound right = silence(&scratch, 0.5, RIG_RATE);
        play_stereo(engine, left, right, RIG_PERIOD);
        assert_true(peak_of(left) == 0 && peak_of(right) == 0);
        assert_true(fw_engine_is_settled(engine));
        fw_engine_free(engine);
    }
}

static void write_ramp(FwInputHistory *history, size_t frames)
{
    for (size_t done = 0; done < frames;) {
        float *buffers[FW_MAX_CHANNELS];
        const size_t block = fw_input_history_open(history, frames - done, buffers);
        for (size_t i = 0; i < block; i++) {
            buffers[0][i] = (float)(fw_input_history_end(history) + i);
        }
        fw_input_history_close(history, block);
        done += block;
    }
    fw_input_history_mark(history);
}

TEST(the_history_leaves_a_gap_rather_than_overwrite_what_is_held)
{
    FwInputHistory *history = fw_input_history_new(FW_MAX_CHANNELS);
    write_ramp(history, 200000);
    const uint64_t held = fw_input_history_hold(history, 1000, 480);
    assert_int_equal(held, 200000 - 3 * 480);
    write_ramp(history, 200000);

    const float *buffers[FW_MAX_CHANNELS];
    fw_input_history_view(history, held, 1, buffers);
    assert_true(buffers[0][0] == (float)held);
    assert_false(fw_input_history_is_unbroken(history, held));

    fw_input_history_release(history, UINT64_MAX);
    write_ramp(history, 10);
    assert_int_equal(fw_input_history_start(history), 400000);
    fw_input_history_view(history, 400000, 1, buffers);
    assert_true(buffers[0][0] == 400000);
    fw_input_history_free(history);
}

TEST(bypass_may_come_and_go_during_swaps_and_after_a_reset)
{
    FW_SCRATCH(scratch);
    const Sound sound = with_tone(silence(&scratch, 2, RIG_RATE), tone_hz, 0.5);
    FwEngine *engine = engine_with(prompt_settings(), 1, echo_profile(3000, 0.5F));
    play(engine, sound, 0, 0.2);
    for (int i = 0; i < 50; i++) {
        if (i % 3 == 0) {
            swap_to(engine, echo_profile(100 * (size_t)(60 - i), 0.5F));
        }
        fw_engine_set_bypass(engine, i % 7 == 1 || i % 7 == 2);
        play(engine, sound, 0.2 + 0.02 * i, 0.22 + 0.02 * i);
    }
    assert_level_stays_between(sound_from((Sound){RIG_RATE, 57600, sound.samples}, 0.1), 0.25,
                               0.25);

    play(engine, sound, 1.2, 2);
    fw_engine_reset(engine);
    const Sound after = silence(&scratch, 0.2, RIG_RATE);
    play(engine, after, 0, 0.001);
    fw_engine_set_bypass(engine, true);
    play(engine, after, 0.001, 0.2);
    assert_true(peak_of(after) == 0);
    fw_engine_free(engine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tone_has_no_click_gap_or_overshoot_as_gain_and_length_change),
        cmocka_unit_test(a_new_profile_sounds_as_though_it_had_always_run),
        cmocka_unit_test(a_profile_that_reaches_back_beyond_the_history_waits_for_the_rest),
        cmocka_unit_test(swaps_that_come_faster_than_the_crossfade_end_on_the_last),
        cmocka_unit_test(the_engine_is_silent_without_a_profile_and_a_refused_one_changes_nothing),
        cmocka_unit_test(bypass_is_matched_in_level_latency_and_polarity),
        cmocka_unit_test(bypass_takes_the_correction_away_smoothly_and_keeps_the_crossover),
        cmocka_unit_test(no_scrap_of_old_sound_follows_a_reset),
        cmocka_unit_test(the_history_leaves_a_gap_rather_than_overwrite_what_is_held),
        cmocka_unit_test(bypass_may_come_and_go_during_swaps_and_after_a_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
