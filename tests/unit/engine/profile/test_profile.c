/* The profile as data: its file, its channels and what it says of its own response. */
#include "base/fft.h"
#include "engine/chain.h"
#include "engine/convolver/fir_matrix.h"
#include "engine/profile/convert.h"
#include "engine/profile/response.h"
#include "format/profile/profile_file.h"
#include "support/check.h"
#include "support/convolution.h"
#include "support/engine_rig.h"

#include <stdlib.h>
#include <string.h>

/** What the chain has asked for since this was zeroed. */
static struct {
    size_t matrices;
    size_t paths;
    size_t inputs;
    size_t outputs;
} asked;

FwFirMatrix *__real_fw_fir_matrix_new(const FwFirPath *paths, size_t count,
                                      const FwConvolverOptions *options, FwError *error);
FwFirMatrix *__wrap_fw_fir_matrix_new(const FwFirPath *paths, size_t count,
                                      const FwConvolverOptions *options, FwError *error);

FwFirMatrix *__wrap_fw_fir_matrix_new(const FwFirPath *paths, size_t count,
                                      const FwConvolverOptions *options, FwError *error)
{
    asked.matrices++;
    asked.paths += count;
    for (size_t i = 0; i < count; i++) {
        asked.inputs += paths[i].input == i;
        asked.outputs += paths[i].output == i;
    }
    return __real_fw_fir_matrix_new(paths, count, options, error);
}

static void build_chain(FwProfile *profile)
{
    memset(&asked, 0, sizeof asked);
    fw_chain_free(fw_chain_new(profile, NULL, NULL));
    fw_profile_free(profile);
}

TEST(a_file_gives_back_the_same_profile)
{
    FW_SCRATCH(scratch);
    FwProfile *profile = profile_of_every_kind();
    assert_true(fw_profile_set_note(profile, "file",
                                    "K\xFC"
                                    "che \"1\"\n",
                                    NULL));
    FwError error;
    FwBytes text;
    assert_ok(fw_profile_print(profile, &text, &error), &error);
    FwProfile *loaded = fw_profile_parse(text.data, text.size, &error);
    if (!loaded) {
        fail_msg("%s", error.message);
        return;
    }

    assert_string_equal(fw_profile_note(loaded, "file"), "K?che \"1\"?");
    for (size_t n = 0; n < 2; n++) {
        assert_memory_equal(loaded->outputs[n].mix, profile->outputs[n].mix, 2 * sizeof(double));
        for (FwRoles roles = 1; roles <= FW_ALL_STAGES; roles *= 2) {
            assert_memory_equal(fw_profile_spectrum(&scratch, loaded, n, roles, 64),
                                fw_profile_spectrum(&scratch, profile, n, roles, 64),
                                fw_fft_bins(64) * sizeof(double complex));
        }
    }
    free(text.data);
    fw_profile_free(loaded);
    fw_profile_free(profile);
}

TEST(the_stated_response_is_that_of_the_sound)
{
    FW_SCRATCH(scratch);
    const size_t size = 32768;
    FwProfile *profile = profile_of_every_kind();
    for (size_t n = 0; n < 2; n++) {
        const double complex *heard = fw_fft_float(
            &scratch, fw_profile_impulse(&scratch, profile, n, FW_ALL_STAGES, size), size, size);
        const double complex *spectrum =
            fw_profile_spectrum(&scratch, profile, n, FW_ALL_STAGES, size);
        for (size_t k = 0; k <= size / 2; k += 128) {
            double complex response;
            fw_profile_response(profile, n, FW_ALL_STAGES,
                                &(double){(double)k * RIG_RATE / (double)size}, 1, &response);
            assert_at_most(cabs(response - heard[k]), 1e-5);
            assert_at_most(cabs(response - spectrum[k]), 1e-9);
        }
    }
    fw_profile_free(profile);
}

TEST(the_peak_gain_is_found_however_narrow)
{
    const FwBand bands[] = {{FW_BAND_PEAK, 21.37, 12, 50}, {FW_BAND_PEAK, 9876, 7, 50}};
    FwProfile *bass = PROFILE_OF(fw_stage_bands(bands, 2));
    FwProfile *treble = PROFILE_OF(fw_stage_bands(&bands[1], 1), fw_stage_fir(&(float){100}, 1));
    treble->outputs[0].mix[0] = -0.1;
    assert_near(fw_profile_greatest_gain_db(bass), 12, 0.01);
    assert_near(fw_profile_greatest_gain_db(treble), 27, 0.01);
    fw_profile_free(bass);
    fw_profile_free(treble);
}

TEST(the_matching_gain_counts_only_what_the_crossover_passes)
{
    const FwBand shelf = {FW_BAND_LOW_SHELF, 2000, -10, FW_BUTTERWORTH_Q};
    const FwBand low_pass = {FW_BAND_LOW_PASS, 80, 0, FW_BUTTERWORTH_Q};
    FwProfile *profile = PROFILE_OF(fw_stage_bands(&shelf, 1),
                                    fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_bands(&low_pass, 1)));
    assert_near(fw_profile_level_db(profile), -10, 0.01);
    fw_profile_free(profile);
}

static void assert_inputs(const FwProfile *profile, size_t inputs, size_t outputs,
                          const char *feeds)
{
    FwProfile *fitted = fw_profile_fit(profile, RIG_RATE, inputs, outputs, NULL);
    for (size_t n = 0; n < outputs; n++) {
        for (size_t input = 0; input < inputs; input++) {
            assert_true(fitted->outputs[n].mix[input] == (feeds[n] == (char)('1' + input)));
        }
    }
    fw_profile_free(fitted);
}

TEST(outputs_that_a_profile_does_not_cover_are_silent)
{
    FwProfile *stereo = fw_profile_new(RIG_RATE, 2, 2, NULL);
    assert_inputs(NULL, 3, 3, "123");
    assert_inputs(NULL, 1, 2, "11");
    assert_inputs(NULL, 2, 3, "12-");
    assert_inputs(stereo, 4, 4, "12--");
    fw_profile_free(stereo);
}

TEST(outputs_on_one_signal_share_a_convolver_whatever_surrounds_it)
{
    FW_SCRATCH(scratch);
    const FwFir fir = noise_filter(&scratch, 1000, 1);
    const FwStage before[] = {fw_stage_gain(0.5), fw_stage_delay(0.001),
                              fw_stage_biquads(&(FwBiquad){.b0 = 1}, 1), fw_stage_gain(2),
                              fw_stage_delay(0)};
    FwProfile *profile = fw_profile_new(RIG_RATE, 2, FW_COUNT(before), NULL);
    for (size_t n = 0; n < FW_COUNT(before); n++) {
        profile->outputs[n].mix[0] = n < 3 ? 1 + (double)n : 0.5;
        profile->outputs[n].mix[1] = n < 3 ? 0 : 0.5;
        assert_true(fw_profile_add(profile, n, before[n], NULL) &&
                    fw_profile_add(profile, n, fw_stage_fir(fir.taps, fir.count), NULL));
    }
    build_chain(profile);
    assert_true(asked.matrices == 1 && asked.inputs == 2);
}

TEST(all_paths_share_their_inputs_and_outputs_whatever_surrounds_them)
{
    FW_SCRATCH(scratch);
    const FwFir fir = noise_filter(&scratch, 1000, 1);
    const FwStage stages[] = {fw_stage_gain(0.5), fw_stage_fir(fir.taps, fir.count),
                              fw_stage_delay(0.01)};
    FwProfile *profile = fw_profile_new(RIG_RATE, 2, 4, NULL);
    for (size_t path = 0; path < 6; path++) {
        assert_true(
            fw_profile_add_path(profile, path % 2, path / 2, stages, FW_COUNT(stages), NULL));
    }
    profile->outputs[3].mix[0] = 1;
    assert_true(fw_profile_add(profile, 3, stages[1], NULL));
    build_chain(profile);
    assert_true(asked.matrices == 1 && asked.paths == 7 && asked.inputs == 2 && asked.outputs == 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_gives_back_the_same_profile),
        cmocka_unit_test(the_stated_response_is_that_of_the_sound),
        cmocka_unit_test(the_peak_gain_is_found_however_narrow),
        cmocka_unit_test(the_matching_gain_counts_only_what_the_crossover_passes),
        cmocka_unit_test(outputs_that_a_profile_does_not_cover_are_silent),
        cmocka_unit_test(outputs_on_one_signal_share_a_convolver_whatever_surrounds_it),
        cmocka_unit_test(all_paths_share_their_inputs_and_outputs_whatever_surrounds_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
