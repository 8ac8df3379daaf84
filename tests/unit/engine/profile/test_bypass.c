/* What a matrix sounds like in bypass, heard through the engine. */
#include "engine/profile/response.h"
#include "support/check.h"
#include "support/engine_rig.h"
#include "support/matrix_rig.h"

enum {
    CHANNELS = 4,
    FRAMES = 12032,
    LATENCY = 480,
    TAPS = 6000,
};

typedef struct Heard {
    FwFir impulses[CHANNELS]; /**< By output. */
} Heard;

static Heard hear_bypass(FwScratch *scratch, const FwProfile *profile, size_t input)
{
    FwEngine *engine = engine_with(prompt_settings(), CHANNELS, fw_profile_copy(profile, NULL));
    fw_engine_set_bypass(engine, true);
    float *buffers[CHANNELS];
    Heard heard;
    for (size_t n = 0; n < CHANNELS; n++) {
        buffers[n] = FW_TAKE(scratch, float, FRAMES);
        heard.impulses[n] = (FwFir){buffers[n], FRAMES};
    }
    fw_engine_run(engine, (const float *const *)buffers, buffers, FRAMES);
    buffers[input][0] = 1;
    fw_engine_run(engine, (const float *const *)buffers, buffers, FRAMES);
    fw_engine_free(engine);
    return heard;
}

/** Without the latency that every test's main path has. */
static double complex at(const Heard *heard, size_t output, double hz)
{
    return fw_fir_response(heard->impulses[output], hz, RIG_RATE) *
           fw_unit_delay(-LATENCY * hz, RIG_RATE);
}

/** A correction FIR filter: a fourth-order Linkwitz-Riley slope, a dip, a gain and the latency. */
static FwStage designed(FwScratch *scratch, FwBandShape shape, double hz, double gain)
{
    const FwBand bands[] = {{shape, hz, 0, FW_BUTTERWORTH_Q},
                            {shape, hz, 0, FW_BUTTERWORTH_Q},
                            {FW_BAND_PEAK, 3000, -6, 8}};
    FwProfile *parts = PROFILE_OF(fw_stage_bands(bands, FW_COUNT(bands)), fw_stage_gain(gain),
                                  fw_stage_delay((double)LATENCY / RIG_RATE));
    const float *taps = fw_profile_impulse(scratch, parts, 0, FW_ALL_STAGES, TAPS);
    fw_profile_free(parts);
    return fw_stage_fir(taps, TAPS);
}

/** 2.1 with support, and an effects input, all within correction filters. */
static FwProfile *joint_design(FwScratch *scratch, double subwoofer_gain)
{
    FwProfile *profile = matrix_new(3, 3);
    for (size_t side = 0; side < 2; side++) {
        ADD_PATH(profile, side, side, designed(scratch, FW_BAND_HIGH_PASS, 80, 0.5));
        ADD_PATH(profile, side, 1 - side, designed(scratch, FW_BAND_LOW_PASS, 100, 0.3));
        ADD_PATH(profile, side, 2, designed(scratch, FW_BAND_LOW_PASS, 80, subwoofer_gain));
    }
    ADD_PATH(profile, 2, 0, designed(scratch, FW_BAND_LOW_PASS, 120, 0.2));
    ADD_PATH(profile, 2, 2, designed(scratch, FW_BAND_LOW_PASS, 120, 0.5));
    return profile;
}

TEST(a_joint_design_becomes_plain_bass_management)
{
    FW_SCRATCH(scratch);
    for (int variant = 0; variant < 3; variant++) {
        const double polarity = variant == 2 ? -1 : 1;
        FwProfile *profile = joint_design(&scratch, 0.5 * polarity);
        profile->crossover_hz = variant == 1 ? 0 : 80;
        const Heard left = hear_bypass(&scratch, profile, 0);
        for (int step = 0; step < 20; step++) {
            const double hz = 20 * exp2(step / 2.0);
            assert_near(fw_gain_to_db(cabs(at(&left, 0, hz) + polarity * at(&left, 2, hz))), -6,
                        0.3);
            assert_near(cabs(at(&left, 1, hz)), 0, 0);
        }
        assert_near(cabs(at(&left, 0, 3000)), 0.5, 0.01);
        assert_near(cabs(at(&left, 2, 80)), 0.25, 0.02);
        assert_at_most(cabs(at(&left, 2, 800)), 1e-4);
        assert_at_most(cabs(at(&left, 0, 20)), 0.003);

        const Heard effects = hear_bypass(&scratch, profile, 2);
        assert_near(cabs(at(&effects, 2, 120)), 0.25, 0.02);
        assert_near(cabs(at(&effects, 0, 60)), 0, 0);
        assert_int_equal(fw_profile_greatest_latency_frames(profile), LATENCY);
        assert_near(fw_profile_level_db(profile), -6.7, 0.4);
        fw_profile_free(profile);
    }
}

TEST(a_low_crossover_does_not_make_the_subwoofer_louder)
{
    FW_SCRATCH(scratch);
    FwProfile *profile = joint_design(&scratch, 0.5);
    profile->crossover_hz = 35;
    const Heard left = hear_bypass(&scratch, profile, 0);
    assert_between(cabs(at(&left, 2, 20)), 0.45, 0.5);
    fw_profile_free(profile);
}

TEST(crossfeed_falls_silent_and_a_downmix_does_not)
{
    FW_SCRATCH(scratch);
    FwProfile *profile = matrix_new(3, 2);
    for (size_t side = 0; side < 2; side++) {
        ADD_PATH(profile, side, side, designed(&scratch, FW_BAND_HIGH_PASS, 5, 0.5));
        ADD_PATH(profile, side, 1 - side, designed(&scratch, FW_BAND_HIGH_PASS, 300, -0.4));
        ADD_PATH(profile, 2, side, designed(&scratch, FW_BAND_HIGH_PASS, 5, 0.25));
    }
    const Heard left = hear_bypass(&scratch, profile, 0);
    const Heard centre = hear_bypass(&scratch, profile, 2);
    assert_at_most(cabs(at(&left, 0, 3000) - 0.5), 0.01);
    assert_near(cabs(at(&left, 1, 3000)), 0, 0);
    assert_at_most(cabs(at(&centre, 0, 3000) - 0.25) + cabs(at(&centre, 1, 3000) - 0.25), 0.01);
    fw_profile_free(profile);
}

TEST(crossover_stages_stay_on_inputs_and_paths)
{
    FW_SCRATCH(scratch);
    const FwBand high = {FW_BAND_HIGH_PASS, 2000, 0, FW_BUTTERWORTH_Q};
    const FwBand dip = {FW_BAND_PEAK, 2000, -6, 30};
    const FwStage guard = fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_bands(&high, 1));
    FwProfile *profile = matrix_new(2, 2);
    profile->outputs[0].mix[0] = 0.5;
    assert_true(fw_profile_add_to_input(profile, 0, guard, NULL) &&
                fw_profile_add_to_input(profile, 0, fw_stage_bands(&dip, 1), NULL));
    ADD_PATH(profile, 1, 1, fw_stage_bands(&dip, 1), guard, fw_stage_gain(0.5));
    for (size_t n = 0; n < 2; n++) {
        const Heard heard = hear_bypass(&scratch, profile, n);
        assert_near(cabs(at(&heard, n, 2000)), 0.5 * M_SQRT1_2, 0.005);
        assert_near(cabs(at(&heard, n, 200)), 0.005, 0.0002);
    }
    fw_profile_free(profile);
}

TEST(a_tweeter_keeps_a_high_pass_that_is_only_correction)
{
    FW_SCRATCH(scratch);
    for (FwPlaceKind kind = FW_ON_INPUT; kind <= FW_ON_OUTPUT; kind++) {
        FwProfile *profile = matrix_new(1, 2);
        ADD_PATH(profile, 0, 0, fw_stage_gain(0.5));
        const FwStage high_pass = designed(&scratch, FW_BAND_HIGH_PASS, 2000, 1);
        assert_true(fw_profile_add_at(profile, (FwPlace){kind, 0}, high_pass, NULL));
        const Heard heard = hear_bypass(&scratch, profile, 0);
        assert_at_most(cabs(at(&heard, 0, 200)), 1e-4);
        assert_near(cabs(at(&heard, 0, 12000)), 0.5, 0.005);
        fw_profile_free(profile);
    }
}

TEST(a_crossover_made_by_subtraction_still_subtracts)
{
    FW_SCRATCH(scratch);
    const FwBand low = {FW_BAND_LOW_PASS_1, 3000, 0, 0};
    for (FwRole role = FW_ROLE_CORRECTION; role <= FW_ROLE_CROSSOVER; role++) {
        FwProfile *profile = matrix_new(1, 2);
        profile->outputs[0].mix[0] = 0.5;
        ADD_PATH(profile, 0, 0, fw_stage_as(role, fw_stage_bands(&low, 1)), fw_stage_gain(-0.5));
        const Heard heard = hear_bypass(&scratch, profile, 0);
        assert_near(cabs(at(&heard, 0, 30)), 0.005, 0.0002);
        fw_profile_free(profile);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_joint_design_becomes_plain_bass_management),
        cmocka_unit_test(a_low_crossover_does_not_make_the_subwoofer_louder),
        cmocka_unit_test(crossfeed_falls_silent_and_a_downmix_does_not),
        cmocka_unit_test(crossover_stages_stay_on_inputs_and_paths),
        cmocka_unit_test(a_tweeter_keeps_a_high_pass_that_is_only_correction),
        cmocka_unit_test(a_crossover_made_by_subtraction_still_subtracts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
