/* Profiles with paths: what they say of themselves, and what a layout and a file make of them. */
#include "base/fft.h"
#include "engine/profile/convert.h"
#include "engine/profile/layout.h"
#include "engine/profile/transfer.h"
#include "format/profile/profile_file.h"
#include "support/check.h"
#include "support/convolution.h"
#include "support/engine_rig.h"
#include "support/matrix_rig.h"

#include <stdlib.h>
#include <string.h>

static double complex transfer_at(const FwProfile *profile, size_t input, size_t output, double hz)
{
    double complex response;
    fw_profile_transfer(profile, input, output, FW_ALL_STAGES, &hz, 1, &response);
    return response;
}

static void assert_same_transfers(const FwProfile *one, const FwProfile *other)
{
    for (size_t pair = 0; pair < one->input_count * one->output_count; pair++) {
        const size_t input = pair / one->output_count;
        const size_t output = pair % one->output_count;
        assert_at_most(
            cabs(transfer_at(one, input, output, 77) - transfer_at(other, input, output, 77)),
            1e-12);
    }
}

TEST(the_stated_transfer_is_that_of_the_sound)
{
    FW_SCRATCH(scratch);
    FwProfile *profile = matrix_of_every_kind();
    for (size_t pair = 0; pair < 4; pair++) {
        const size_t input = pair / 2;
        const size_t output = pair % 2;
        const FwFir heard = matrix_impulse(&scratch, profile, input, output);
        const FwFir stated =
            fw_profile_transfer_as_fir(&scratch, profile, input, output, FW_ALL_STAGES);
        const double complex *spectrum =
            fw_profile_transfer_spectrum(&scratch, profile, input, output, FW_ALL_STAGES, 64);
        for (size_t k = 0; k <= 32; k++) {
            const double hz = (double)k * RIG_RATE / 64;
            const double complex wanted = fw_fir_response(heard, hz, RIG_RATE);
            assert_at_most(cabs(transfer_at(profile, input, output, hz) - wanted), 1e-4);
            assert_at_most(cabs(spectrum[k] - wanted), 1e-4);
            assert_at_most(cabs(fw_fir_response(stated, hz, RIG_RATE) - wanted), 1e-4);
        }
    }
    fw_profile_free(profile);
}

TEST(only_a_matrix_is_written_as_version_2)
{
    FwProfile *profiles[] = {profile_of_every_kind(), matrix_of_every_kind()};
    for (size_t i = 0; i < FW_COUNT(profiles); i++) {
        profiles[i]->crossover_hz = 90;
        FwProfile *copy = fw_profile_copy(profiles[i], NULL);
        FwBytes text;
        assert_true(fw_profile_print(copy, &text, NULL));
        assert_non_null(strstr(text.data, i == 0 ? "\"version\": 1," : "\"version\": 2,"));
        FwProfile *loaded = fw_profile_parse(text.data, text.size, NULL);
        assert_same_transfers(profiles[i], loaded);
        assert_near(loaded->crossover_hz, i == 0 ? 0 : 90, 0);
        free(text.data);
        fw_profile_free(loaded);
        fw_profile_free(copy);
        fw_profile_free(profiles[i]);
    }
}

TEST(inputs_add_at_their_worst_and_routes_of_one_input_as_they_are)
{
    const FwBand narrow = {FW_BAND_PEAK, 21.37, 20 * log10(3), 50};
    FwProfile *profile = matrix_new(2, 2);
    ADD_PATH(profile, 0, 0, fw_stage_bands(&narrow, 1));
    ADD_PATH(profile, 1, 0, fw_stage_gain(-1), fw_stage_delay(0.01));
    profile->outputs[1].mix[0] = 1;
    ADD_PATH(profile, 0, 1, fw_stage_gain(-0.75));
    assert_near(fw_profile_output_gain_db(profile, 0), 20 * log10(4), 0.01);
    assert_near(fw_profile_output_gain_db(profile, 1), 20 * log10(0.25), 0.01);
    assert_true(fw_profile_add_to_input(profile, 1, fw_stage_gain(7), NULL));
    assert_near(fw_profile_greatest_gain_db(profile), 20, 0.01);
    fw_profile_free(profile);
}

TEST(the_crossover_gain_shows_a_route_without_the_high_pass)
{
    const FwBand band = {FW_BAND_HIGH_PASS, 2000, 0, FW_BUTTERWORTH_Q};
    const FwStage guard = fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_bands(&band, 1));
    FwProfile *profile = matrix_new(4, 1);
    assert_true(fw_profile_add_to_input(profile, 0, guard, NULL));
    profile->outputs[0].mix[0] = 0.1;
    ADD_PATH(profile, 1, 0, guard, fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_gain(5)));
    ADD_PATH(profile, 2, 0, guard);
    ADD_PATH(profile, 2, 0, fw_stage_bands(&band, 1));
    const double wanted[] = {M_SQRT1_2, M_SQRT1_2, 1, 0};
    for (size_t input = 0; input < FW_COUNT(wanted); input++) {
        double gain;
        fw_profile_crossover_gain(profile, input, 0, &band.hz, 1, &gain);
        assert_near(gain, wanted[input], 1e-9);
    }
    fw_profile_free(profile);
}

TEST(the_crossover_gain_shows_a_high_pass_made_by_subtraction)
{
    const FwBand band = {FW_BAND_LOW_PASS, 2000, 0, FW_BUTTERWORTH_Q};
    const FwStage low = fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_bands(&band, 1));
    FwProfile *profile = matrix_new(2, 1);
    profile->outputs[0].mix[0] = profile->outputs[0].mix[1] = 0.25;
    ADD_PATH(profile, 0, 0, low, fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_gain(-0.25)));
    ADD_PATH(profile, 1, 0, low, fw_stage_gain(-0.25));
    const double hz = 20;
    const double wanted[] = {M_SQRT2 * hz / band.hz, 1};
    for (size_t input = 0; input < FW_COUNT(wanted); input++) {
        double gain;
        fw_profile_crossover_gain(profile, input, 0, &hz, 1, &gain);
        assert_near(gain, wanted[input], 2e-4);
    }
    fw_profile_free(profile);
}

TEST(a_flattened_output_has_the_response_to_its_strongest_input)
{
    FwProfile *profile = matrix_of_every_kind();
    profile->outputs[1].mix[1] = 4;
    FwProfile *flat = fw_profile_flattened(profile, NULL);
    assert_false(fw_profile_is_matrix(flat));
    for (size_t n = 0; n < 2; n++) {
        assert_at_most(cabs(transfer_at(flat, n, n, 77) - transfer_at(profile, n, n, 77)), 1e-5);
        assert_false(fw_profile_feeds(flat, 1 - n, n));
    }
    fw_profile_free(flat);
    fw_profile_free(profile);
}

TEST(a_loud_late_bass_path_does_not_set_the_latency)
{
    const FwBand low = {FW_BAND_LOW_PASS, 100, 0, FW_BUTTERWORTH_Q};
    FwProfile *profile = matrix_new(1, 2);
    ADD_PATH(profile, 0, 0, fw_stage_gain(0.1), fw_stage_delay(0.01));
    for (size_t n = 0; n < 2; n++) {
        ADD_PATH(profile, 0, n, fw_stage_bands(&low, 1), fw_stage_gain(0.5), fw_stage_delay(0.05));
    }
    assert_int_equal(fw_profile_greatest_latency_frames(profile), 480);
    assert_int_equal(fw_profile_output_latency_frames(profile, 1), 2400);
    fw_profile_free(profile);
}

static FwProfile *laid_with(const FwProfile *profile, size_t output, const char *from)
{
    FwLayout *layout = fw_layout_new(NULL);
    assert_true(fw_layout_set(layout, output, "from", from, NULL) &&
                fw_layout_set(layout, output, "lowpass", "1000 lr4", NULL));
    FwProfile *laid = fw_layout_apply(layout, profile, RIG_RATE, 2, 3, NULL);
    FwProfile *again = fw_layout_apply(layout, laid, RIG_RATE, 2, 3, NULL);
    assert_same_transfers(laid, again);
    fw_profile_free(again);
    fw_layout_free(layout);
    return laid;
}

TEST(a_layout_filters_the_sum_and_leaves_the_paths_their_routing)
{
    FwProfile *profile = matrix_of_every_kind();
    FwProfile *laid = laid_with(profile, 0, "1");
    for (size_t input = 0; input < 2; input++) {
        const double complex added =
            transfer_at(laid, input, 0, 1000) / transfer_at(profile, input, 0, 1000);
        assert_at_most(cabs(added + 0.5), 1e-9);
    }
    fw_profile_free(laid);
    fw_profile_free(profile);
}

TEST(an_output_beyond_the_matrix_keeps_in_level_and_in_step_with_the_first)
{
    FwProfile *profile = matrix_new(2, 2);
    assert_true(fw_profile_add_to_input(profile, 0, fw_stage_gain(0.5), NULL) &&
                fw_profile_add_to_input(profile, 0, fw_stage_delay(0.001), NULL));
    ADD_PATH(profile, 0, 0, fw_stage_fir((float[]){0, 0, 0.25F}, 3));
    FwProfile *laid = laid_with(profile, 2, "1");
    assert_near(cabs(transfer_at(laid, 0, 2, 20)), 0.125, 1e-6);
    assert_int_equal(fw_profile_transfer_latency_frames(laid, 0, 2), 50);
    fw_profile_free(laid);
    fw_profile_free(profile);
}

TEST(the_paths_of_one_channel_follow_a_from_line)
{
    FwProfile *profile = fw_profile_new(RIG_RATE, 1, 1, NULL);
    ADD_PATH(profile, 0, 0, fw_stage_gain(2));
    FwProfile *laid = laid_with(profile, 0, "0.5 * 2");
    assert_false(fw_profile_feeds(laid, 0, 0));
    assert_near(cabs(transfer_at(laid, 1, 0, 20)), 1.5, 1e-6);
    assert_near(cabs(transfer_at(laid, 1, 1, 20)), 3, 1e-6);
    assert_true(fw_profile_is_silent(laid, 2));
    fw_profile_free(laid);
    fw_profile_free(profile);
}

TEST(a_matrix_fits_more_channels_and_no_fewer)
{
    FwProfile *profile = matrix_of_every_kind();
    FwProfile *wider = fw_profile_fit(profile, RIG_RATE, 3, 4, NULL);
    assert_same_transfers(profile, wider);
    assert_true(fw_profile_is_silent(wider, 2));
    FwError error;
    assert_refused(fw_profile_fit(profile, RIG_RATE, 1, 2, &error) != NULL, &error, "needs 2 in");
    fw_profile_free(wider);
    fw_profile_free(profile);
}

/** The second engine has played the matrix all along. */
TEST(a_matrix_that_is_swapped_in_has_heard_the_past)
{
    FW_SCRATCH(scratch);
    const size_t frames = 24576;
    Sound sounds[2][2];
    for (size_t run = 0; run < 2; run++) {
        FwEngine *engine =
            engine_with(prompt_settings(), 2, run == 0 ? NULL : matrix_of_every_kind());
        fw_engine_set_volume(engine, -30);
        for (size_t part = 0; part < 2; part++) {
            for (size_t n = 0; n < 2; n++) {
                const FwFir noise =
                    noise_filter(&scratch, frames / (1 + 3 * part), (unsigned)(n + 2 * part + 5));
                sounds[run][n] = (Sound){
                    .samples = (float *)noise.taps, .frames = noise.count, .rate_hz = RIG_RATE};
            }
            if (run == 0 && part == 1) {
                swap_to(engine, matrix_of_every_kind());
            }
            play_stereo(engine, sounds[run][0], sounds[run][1], RIG_PERIOD);
        }
        fw_engine_free(engine);
    }
    for (size_t n = 0; n < 2; n++) {
        const Sound swapped = sound_from(sounds[0][n], 0.06);
        const Sound steady = sound_from(sounds[1][n], 0.06);
        const double peak = peak_of(steady);
        assert_at_least(peak, 1e-6);
        for (size_t i = 0; i < steady.frames; i++) {
            assert_near(swapped.samples[i], steady.samples[i], 1e-4 * peak);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stated_transfer_is_that_of_the_sound),
        cmocka_unit_test(only_a_matrix_is_written_as_version_2),
        cmocka_unit_test(inputs_add_at_their_worst_and_routes_of_one_input_as_they_are),
        cmocka_unit_test(the_crossover_gain_shows_a_route_without_the_high_pass),
        cmocka_unit_test(the_crossover_gain_shows_a_high_pass_made_by_subtraction),
        cmocka_unit_test(a_flattened_output_has_the_response_to_its_strongest_input),
        cmocka_unit_test(a_loud_late_bass_path_does_not_set_the_latency),
        cmocka_unit_test(a_layout_filters_the_sum_and_leaves_the_paths_their_routing),
        cmocka_unit_test(an_output_beyond_the_matrix_keeps_in_level_and_in_step_with_the_first),
        cmocka_unit_test(the_paths_of_one_channel_follow_a_from_line),
        cmocka_unit_test(a_matrix_fits_more_channels_and_no_fewer),
        cmocka_unit_test(a_matrix_that_is_swapped_in_has_heard_the_past),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
