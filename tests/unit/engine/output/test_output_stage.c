/* Volume, mute, trims, the limiter and the meters. */
#include "support/check.h"
#include "support/engine_rig.h"

static const double tone_hz = 1000;

static Sound constant(FwScratch *scratch, double seconds, float value)
{
    const Sound sound = silence(scratch, seconds, RIG_RATE);
    for (size_t n = 0; n < sound.frames; n++) {
        sound.samples[n] = value;
    }
    return sound;
}

TEST(sound_below_the_threshold_is_only_delayed_by_the_look_ahead)
{
    FW_SCRATCH(scratch);
    const Sound input = with_white_noise(silence(&scratch, 0.1, RIG_RATE), 1, 1);
    for (size_t look_ahead_ms = 0; look_ahead_ms <= 2; look_ahead_ms++) {
        FwEngineSettings settings = prompt_settings();
        settings.limiter_look_ahead_ms = (double)look_ahead_ms;
        FwEngine *engine = engine_with(settings, 1, NULL);
        const size_t latency = fw_engine_latency_frames(engine);
        assert_int_equal(latency, 48 * look_ahead_ms);
        const Sound output = play(engine, sound_copy(&scratch, input), 0, 0.1);
        assert_memory_equal(output.samples + latency, input.samples,
                            (input.frames - latency) * sizeof(float));
        assert_int_equal(fw_engine_counts(engine).limited_frames, 0);
        fw_engine_free(engine);
    }
}

TEST(no_sample_passes_the_limiter_and_it_lets_go_completely)
{
    FW_SCRATCH(scratch);
    for (size_t look_ahead_ms = 0; look_ahead_ms <= 5; look_ahead_ms += 5) {
        FwEngineSettings settings = prompt_settings();
        settings.limiter_look_ahead_ms = (double)look_ahead_ms;
        settings.limiter_threshold_db = -1;
        FwEngine *engine = engine_with(settings, 1, PROFILE_OF(fw_stage_fir(&(float){100}, 1)));
        const Sound sound = constant(&scratch, 1, 0x1p-10F);
        with_white_noise(with_tone((Sound){RIG_RATE, 9600, sound.samples}, 30, 0.9), 0.1, 1);
        sound.samples[12000] = 100;
        assert_between(peak_of(play(engine, sound, 0, 1)), 0.89, fw_db_to_gain(-1));
        assert_true(sound.samples[sound.frames - 1] == 100 * 0x1p-10F);
        fw_engine_free(engine);
    }
}

TEST(the_limiter_turns_a_loud_tone_down_without_distorting_it_or_the_balance)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = engine_with(fw_engine_defaults, 2, NULL);
    const Sound left = with_tone(silence(&scratch, 1, RIG_RATE), 40, 4);
    const Sound right = with_tone(silence(&scratch, 1, RIG_RATE), 40, 0.4);
    play_stereo(engine, left, right, RIG_PERIOD);
    assert_at_most(rest_db(sound_from(left, 0.5), 40), -90);
    assert_near(peak_of(sound_from(right, 0.5)), 0.1, 1e-4);

    FwMeters meters;
    fw_engine_read_meters(engine, &meters);
    assert_near(meters.limiter_db, 12.04, 0.01);
    assert_near(meters.channels[0].peak_db, 0, 0.01);
    assert_near(meters.channels[1].rms_db, -23.01, 0.3);
    fw_engine_read_meters(engine, &meters);
    assert_true(meters.limiter_db == 0 && meters.channels[0].peak_db == FW_SILENCE_DB);
    fw_engine_free(engine);
}

TEST(the_look_ahead_has_the_gain_down_in_time_and_in_a_straight_line)
{
    FW_SCRATCH(scratch);
    FwEngineSettings settings = fw_engine_defaults;
    settings.fade_in_ms = 0;
    FwEngine *engine = engine_with(settings, 1, NULL);
    const Sound sound = constant(&scratch, 0.1, 0.5F);
    sound.samples[1000] = 2;
    play(engine, sound, 0, 0.1);
    for (int ahead = 0; ahead < 48; ahead++) {
        assert_near(sound.samples[1000 + ahead], 0.5 - 0.25 * (ahead + 1) / 49, 1e-6);
    }
    assert_near(sound.samples[1048], 1, 1e-6);
    fw_engine_free(engine);
}

TEST(the_sound_rises_from_silence_to_the_volume_and_never_above)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = engine_with(fw_engine_defaults, 1, NULL);
    fw_engine_set_volume(engine, -40);
    for (int start = 0; start < 2; start++) {
        const Sound sound = play(engine, constant(&scratch, 0.2, 1), 0, 0.2);
        for (size_t n = 1; n < sound.frames; n++) {
            assert_between(sound.samples[n] - sound.samples[n - 1], 0, 0.01 / 4000);
        }
        assert_true(sound.samples[0] == 0 && peak_of(sound) == 0.01F);
        fw_engine_reset(engine);
    }
    fw_engine_free(engine);
}

TEST(a_change_of_volume_starts_with_the_next_frame)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = engine_with(prompt_settings(), 1, NULL);
    const Sound sound = constant(&scratch, 0.2, 1);
    play(engine, sound, 0, 0.1);
    fw_engine_set_volume(engine, -20);
    const Sound after = play(engine, sound, 0.1, 0.2);
    assert_between(after.samples[0], 0.99, 0.9999);
    assert_near(after.samples[960], 0.1, 1e-7);
    fw_engine_free(engine);
}

TEST(every_control_moves_without_a_click)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = engine_with(prompt_settings(), 1, NULL);
    const Sound sound = with_tone(silence(&scratch, 0.7, RIG_RATE), tone_hz, 0.5);
    play(engine, sound, 0, 0.1);
    assert_true(fw_engine_set_volume(engine, -4) && fw_engine_set_channel_gain(engine, 0, -2));
    const double level = 0.5 * fw_db_to_gain(-6);
    assert_near(creal(tone_in(sound_from(play(engine, sound, 0.1, 0.2), 0.05), tone_hz)), level,
                1e-6);
    assert_true(fw_engine_set_channel_polarity(engine, 0, true));
    assert_near(creal(tone_in(sound_from(play(engine, sound, 0.2, 0.3), 0.05), tone_hz)), -level,
                1e-6);
    assert_true(fw_engine_set_channel_delay(engine, 0, 10.25));
    assert_near(cimag(tone_in(sound_from(play(engine, sound, 0.3, 0.4), 0.05), tone_hz)), level,
                1e-6);
    const FwOutputPath path = fw_engine_output_path(engine, 0);
    assert_near(path.gain, -2 * level, 1e-9);
    assert_int_equal(path.delay_frames, 492);

    assert_true(fw_engine_set_channel_mute(engine, 0, true));
    assert_true(peak_of(sound_from(play(engine, sound, 0.4, 0.5), 0.02)) == 0);
    fw_engine_set_channel_mute(engine, 0, false);
    play(engine, sound, 0.5, 0.51);
    fw_engine_set_mute(engine, true);
    swap_to(engine, PROFILE_OF(fw_stage_gain(1.5)));
    assert_true(peak_of(sound_from(play(engine, sound, 0.51, 0.7), 0.02)) == 0);
    assert_at_most(click_in(sound, tone_hz), 6e-4);
    fw_engine_free(engine);
}

TEST(values_out_of_range_are_refused_and_change_nothing)
{
    FwEngine *engine = engine_with(prompt_settings(), 2, NULL);
    const double values[] = {NAN, INFINITY, -INFINITY, 1000};
    for (size_t i = 0; i < FW_COUNT(values); i++) {
        FwLoudnessSettings loudness = fw_loudness_defaults;
        loudness.reference_db = values[i];
        assert_false(fw_engine_set_volume(engine, values[i]) ||
                     fw_engine_set_channel_gain(engine, 0, values[i]) ||
                     fw_engine_set_channel_delay(engine, 0, values[i]) ||
                     fw_engine_set_loudness(engine, &loudness));
    }
    assert_false(fw_engine_set_channel_gain(engine, 2, 0) ||
                 fw_engine_set_channel_delay(engine, 2, 0) ||
                 fw_engine_set_channel_polarity(engine, 2, true) ||
                 fw_engine_set_channel_mute(engine, 2, true));
    const FwOutputPath path = fw_engine_output_path(engine, 0);
    assert_true(path.gain == 1 && path.delay_frames == 0);
    fw_engine_free(engine);

    FwError error;
    FwEngineSettings settings = fw_engine_defaults;
    settings.limiter_threshold_db = NAN;
    assert_refused(fw_engine_new_with(RIG_RATE, 2, 2, 0, &settings, &error), &error, "threshold");
    assert_refused(fw_engine_new(RIG_RATE, 2, 65, 0, &error), &error, "from 1 to 64");
    assert_refused(fw_engine_new(7999, 2, 2, 0, &error), &error, "7999");
}

TEST(loudness_lifts_the_bass_as_the_volume_falls)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = engine_with(prompt_settings(), 1, NULL);
    FwLoudnessSettings loudness = fw_loudness_defaults;
    loudness.enabled = true;
    assert_true(fw_engine_set_loudness(engine, &loudness));
    fw_engine_set_volume(engine, loudness.reference_db - 30);
    const Sound sound = with_tone(with_tone(silence(&scratch, 2, RIG_RATE), 50, 0.1), tone_hz, 0.1);
    const Sound end = sound_from(play(engine, sound, 0, 2), 1.5);
    assert_between(fw_gain_to_db(cabs(tone_in(end, 50) / tone_in(end, tone_hz))), 6, 16);
    fw_engine_free(engine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_below_the_threshold_is_only_delayed_by_the_look_ahead),
        cmocka_unit_test(no_sample_passes_the_limiter_and_it_lets_go_completely),
        cmocka_unit_test(the_limiter_turns_a_loud_tone_down_without_distorting_it_or_the_balance),
        cmocka_unit_test(the_look_ahead_has_the_gain_down_in_time_and_in_a_straight_line),
        cmocka_unit_test(the_sound_rises_from_silence_to_the_volume_and_never_above),
        cmocka_unit_test(a_change_of_volume_starts_with_the_next_frame),
        cmocka_unit_test(every_control_moves_without_a_click),
        cmocka_unit_test(values_out_of_range_are_refused_and_change_nothing),
        cmocka_unit_test(loudness_lifts_the_bass_as_the_volume_falls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
