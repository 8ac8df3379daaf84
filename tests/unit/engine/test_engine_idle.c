/* Work that the engine leaves out: in digital silence, and on a bypass that no one hears. */
#include "support/check.h"
#include "support/convolution.h"
#include "support/engine_rig.h"
#include "support/matrix_rig.h"

#include <string.h>

static struct {
    size_t chains;
    size_t output_stages;
} runs;

void __real_fw_chain_run(void *chain, const float *const *inputs, float *const *outputs,
                         size_t frames);
void __wrap_fw_chain_run(void *chain, const float *const *inputs, float *const *outputs,
                         size_t frames);

void __wrap_fw_chain_run(void *chain, const float *const *inputs, float *const *outputs,
                         size_t frames)
{
    runs.chains++;
    __real_fw_chain_run(chain, inputs, outputs, frames);
}

size_t __real_fw_output_stage_run(FwOutputStage *stage, const FwOutputPath *paths,
                                  float *const *buffers, size_t frames);
size_t __wrap_fw_output_stage_run(FwOutputStage *stage, const FwOutputPath *paths,
                                  float *const *buffers, size_t frames);

size_t __wrap_fw_output_stage_run(FwOutputStage *stage, const FwOutputPath *paths,
                                  float *const *buffers, size_t frames)
{
    runs.output_stages++;
    return __real_fw_output_stage_run(stage, paths, buffers, frames);
}

static FwProfile *ringing_profile(size_t taps)
{
    FW_SCRATCH(scratch);
    const FwFir fir = noise_filter(&scratch, taps, 1);
    const FwBand resonance = {FW_BAND_PEAK, 100, 6, 2};
    return PROFILE_OF(fw_stage_fir(fir.taps, fir.count), fw_stage_delay(0.1),
                      fw_stage_bands(&resonance, 1));
}

typedef void Change(FwEngine *engine);

/** Noise, then silence from 0.2 s to just after 3 s. `during` comes at 1.6 s, and must be over
 * by 2.9. */
static Sound play_with_pause(FwScratch *scratch, bool live, Change *before, Change *during)
{
    FwEngine *engine = engine_with(fw_engine_defaults, 1, ringing_profile(9000));
    fw_engine_set_period(engine, live ? RIG_PERIOD : 0);
    before(engine);
    const Sound sound = with_white_noise(silence(scratch, 3.6, RIG_RATE), 0.1, 1);
    memset(sound.samples + 9600, 0, (144037 - 9600) * sizeof(float));
    play(engine, sound, 0, 1.6);
    during(engine);
    play(engine, sound, 1.6, 2.96);

    runs.chains = runs.output_stages = 0;
    play(engine, sound, 2.96, 3);
    assert_int_equal(runs.chains, live ? 0 : 15);
    assert_int_equal(runs.output_stages, live ? 0 : 15);
    play(engine, sound, 3, 3.6);
    fw_engine_free(engine);
    return sound;
}

/** An offline engine leaves nothing out. */
static void check_against_offline(Change *before, Change *during)
{
    FW_SCRATCH(scratch);
    const Sound live = play_with_pause(&scratch, true, before, during);
    const Sound offline = play_with_pause(&scratch, false, before, during);
    assert_at_least(peak_of(sound_from(offline, 3)), 0.01);
    for (size_t n = 0; n < live.frames; n++) {
        assert_near(live.samples[n], offline.samples[n], 1e-6);
    }
}

static void nothing(FwEngine *engine)
{
    (void)engine;
}

static void turn_down(FwEngine *engine)
{
    fw_engine_set_volume(engine, -12);
    fw_engine_set_channel_delay(engine, 0, 240);
}

static void follow_loudness(FwEngine *engine)
{
    FwLoudnessSettings settings = fw_loudness_defaults;
    settings.enabled = true;
    fw_engine_set_loudness(engine, &settings);
    fw_engine_set_volume(engine, -6);
}

static void limit_heat(FwEngine *engine)
{
    fw_engine_set_limits(engine, 0, &(FwOutputLimits){.rms = 0.03, .rms_seconds = 3});
}

/** Its tail of the first noise is still to come. */
static void swap_to_late_echo(FwEngine *engine)
{
    FW_SCRATCH(scratch);
    const size_t count = 90000;
    float *taps = FW_TAKE(&scratch, float, count);
    taps[0] = taps[count - 1] = 0.5F;
    swap_to(engine, PROFILE_OF(fw_stage_fir(taps, count)));
}

TEST(silence_is_skipped_and_waking_loses_no_sample)
{
    check_against_offline(nothing, nothing);
    check_against_offline(turn_down, nothing);
}

TEST(controls_that_move_in_silence_have_arrived_when_the_sound_returns)
{
    check_against_offline(nothing, turn_down);
    check_against_offline(follow_loudness, turn_down);
}

TEST(a_voice_coil_cools_in_skipped_silence)
{
    check_against_offline(limit_heat, nothing);
}

TEST(a_profile_that_comes_in_silence_knows_how_long_that_was)
{
    check_against_offline(nothing, swap_to_late_echo);
}

TEST(a_long_delay_in_bypass_wakes_at_once_with_its_past)
{
    FW_SCRATCH(scratch);
    const size_t delay = 30000;
    float *taps = FW_TAKE(&scratch, float, delay + 1);
    taps[delay] = 0.5F;
    FwEngine *engine = engine_with(prompt_settings(), 1, PROFILE_OF(fw_stage_fir(taps, delay + 1)));
    const Sound sound = with_white_noise(silence(&scratch, 1, RIG_RATE), 0.1, 1);
    const Sound heard = sound_copy(&scratch, sound);
    runs.chains = 0;
    play(engine, heard, 0, 0.8);
    assert_int_equal(runs.chains, 300);
    fw_engine_set_bypass(engine, true);
    play(engine, heard, 0.8, 1);
    for (size_t n = delay; n < heard.frames; n++) {
        assert_near(heard.samples[n], 0.5 * sound.samples[n - delay], 1e-6);
    }
    fw_engine_free(engine);
}

TEST(bypass_may_be_chosen_in_silence)
{
    FW_SCRATCH(scratch);
    FwEngine *engine =
        engine_with(prompt_settings(), 1,
                    PROFILE_OF(fw_stage_bands(&(FwBand){FW_BAND_PEAK, 1000, -20, 30}, 1)));
    play(engine, silence(&scratch, 1, RIG_RATE), 0, 1);
    fw_engine_set_bypass(engine, true);
    play(engine, silence(&scratch, 0.1, RIG_RATE), 0, 0.1);
    const Sound tone = with_tone(silence(&scratch, 0.04, RIG_RATE), 1000, 0.5);
    const Sound heard = play(engine, sound_copy(&scratch, tone), 0, 0.04);
    assert_at_most(difference_db(heard, tone), -30);
    fw_engine_free(engine);
}

TEST(sound_that_is_added_after_the_profile_still_meets_the_volume)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = engine_with(prompt_settings(), 1, PROFILE_OF(fw_stage_gain(1)));
    fw_engine_set_volume(engine, -20);
    play(engine, silence(&scratch, 1, RIG_RATE), 0, 1);
    float block[RIG_PERIOD] = {0};
    fw_engine_correct(engine, (const float *[]){block}, (float *[]){block}, RIG_PERIOD);
    block[RIG_PERIOD - 1] = 1;
    fw_engine_finish(engine, (float *[]){block}, RIG_PERIOD);
    assert_near(block[RIG_PERIOD - 1], 0.1, 1e-7);
    fw_engine_free(engine);
}

/** A main and a subwoofer, with the bass management in their filters. */
static FwEngine *engine_with_subwoofer(void)
{
    FW_SCRATCH(scratch);
    const FwFir full_range = noise_filter(&scratch, 500, 1);
    const FwFir bass = bass_filter(&scratch, 4000, 2);
    FwProfile *profile = matrix_new(2, 2);
    profile->crossover_hz = 40;
    ADD_PATH(profile, 0, 0, fw_stage_fir(full_range.taps, full_range.count));
    ADD_PATH(profile, 0, 1, fw_stage_fir(bass.taps, bass.count));
    return engine_with(prompt_settings(), 2, profile);
}

static Sound part_of(Sound sound, size_t first_period, size_t periods)
{
    return (Sound){sound.rate_hz, periods * RIG_PERIOD, sound.samples + first_period * RIG_PERIOD};
}

TEST(the_crossover_of_a_matrix_in_bypass_rests_and_wakes_with_its_tail)
{
    FW_SCRATCH(scratch);
    Sound bass[2];
    for (size_t late = 0; late < 2; late++) {
        FwEngine *engine = engine_with_subwoofer();
        const Sound main = with_white_noise(silence(&scratch, 1, RIG_RATE), 0.02, 1);
        bass[late] = silence(&scratch, 1, RIG_RATE);
        fw_engine_set_bypass(engine, !late);
        runs.chains = 0;
        play_stereo(engine, part_of(main, 0, 200), part_of(bass[late], 0, 200), RIG_PERIOD);
        assert_int_equal(runs.chains, late ? 200 : 400);
        fw_engine_set_bypass(engine, true);
        play_stereo(engine, part_of(main, 200, 40), part_of(bass[late], 200, 40), RIG_PERIOD);
        fw_engine_free(engine);
    }
    /* The crossfade takes 19 periods. */
    assert_at_most(difference_db(part_of(bass[1], 222, 18), part_of(bass[0], 222, 18)), -100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silence_is_skipped_and_waking_loses_no_sample),
        cmocka_unit_test(controls_that_move_in_silence_have_arrived_when_the_sound_returns),
        cmocka_unit_test(a_voice_coil_cools_in_skipped_silence),
        cmocka_unit_test(a_profile_that_comes_in_silence_knows_how_long_that_was),
        cmocka_unit_test(a_long_delay_in_bypass_wakes_at_once_with_its_past),
        cmocka_unit_test(bypass_may_be_chosen_in_silence),
        cmocka_unit_test(sound_that_is_added_after_the_profile_still_meets_the_volume),
        cmocka_unit_test(the_crossover_of_a_matrix_in_bypass_rests_and_wakes_with_its_tail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
