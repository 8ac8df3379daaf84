/* The pre-distorter stage, against its kernel in closed form. */
#include "base/audio.h"
#include "base/random.h"
#include "engine/profile/volterra.h"
#include "support/check.h"
#include "support/stage_rig.h"

static FwVolterra example(void)
{
    FwVolterra volterra = {.corner_hz = 350, .pole_hz = 150, .delay_ms = 4, .terms = 7};
    FwRandom random = {3};
    for (size_t i = 0; i < volterra.terms; i++) {
        for (size_t j = 0; j <= i; j++) {
            volterra.weights[i][j] = (float)(0.1 * fw_random_gaussian(&random));
        }
    }
    return volterra;
}

/* Half a second in which tones at even numbers of hertz are whole, from when the delay is over. */
static Sound settled(Sound output)
{
    output = sound_from(output, 0.504);
    output.frames = fw_seconds_to_frames(0.5, output.rate_hz);
    return output;
}

/* Sines A and B are the phasors -j A and -j B, and the product's phasor reads as j times it. */
TEST(two_tones_give_the_products_that_the_kernel_says_at_any_rate)
{
    const FwVolterra volterra = example();
    const double rates_hz[] = {16000, 44100, 192000};
    for (size_t i = 0; i < FW_COUNT(rates_hz); i++) {
        FW_SCRATCH(scratch);
        StageRig rig = {.stage = fw_stage_volterra(&volterra), .period = 441};
        const Sound input =
            with_tone(with_tone(silence(&scratch, 1.1, rates_hz[i]), 60, 0.2), 170, 0.1);
        const Sound output = settled(run_stage(&scratch, &rig, input));
        const struct {
            double hz;
            double complex wanted;
        } products[] = {
            {60, 0.2},
            {120, I * 0.02 * fw_volterra_kernel(&volterra, 60, 60)},
            {230, I * 0.02 * fw_volterra_kernel(&volterra, 170, 60)},
            {110, -I * 0.02 * fw_volterra_kernel(&volterra, 170, -60)},
        };
        for (size_t k = 0; k < FW_COUNT(products); k++) {
            assert_at_most(cabs(tone_in(output, products[k].hz) / products[k].wanted - 1), 0.02);
        }
        assert_at_most(cabs(tone_in(output, 0)), 1e-5);
    }
}

TEST(sound_above_the_band_is_only_delayed)
{
    FW_SCRATCH(scratch);
    const FwVolterra volterra = example();
    StageRig rig = {.stage = fw_stage_volterra(&volterra)};
    const Sound input = with_tone(silence(&scratch, 1.1, 48000), 1500, 0.9);
    assert_at_most(rest_db(settled(run_stage(&scratch, &rig, input)), 1500), -110);
}

TEST(the_loudspeaker_gets_the_same_wherever_the_volume_is_set)
{
    FW_SCRATCH(scratch);
    const FwVolterra volterra = example();
    StageRig rig = {.stage = fw_stage_volterra(&volterra)};
    const Sound direct =
        run_stage(&scratch, &rig, with_tone(silence(&scratch, 0.2, 48000), 80, 0.2));
    rig.volume = -0.25F;
    const Sound turned_down =
        run_stage(&scratch, &rig, with_tone(silence(&scratch, 0.2, 48000), 80, -0.8));
    for (size_t frame = 0; frame < turned_down.frames; frame++) {
        turned_down.samples[frame] *= rig.volume;
    }
    assert_at_most(difference_db(turned_down, direct), -120);
}

TEST(the_correction_stops_growing_at_the_ceiling)
{
    FwVolterra volterra = example();
    volterra.ceiling_db = -20;
    StageRig rig = {.stage = fw_stage_volterra(&volterra)};
    const double at_ceiling = 0.01 * cabs(fw_volterra_kernel(&volterra, 100, 100)) / 2;
    for (int decade = 0; decade < 4; decade++) {
        FW_SCRATCH(scratch);
        const Sound input = with_tone(silence(&scratch, 2.1, 48000), 100, 0.1 * pow(10, decade));
        const Sound output = settled(sound_from(run_stage(&scratch, &rig, input), 1));
        assert_near(cabs(tone_in(output, 200)) / at_ceiling, 1, 0.03);
    }
}

TEST(absurd_input_leaves_no_trace)
{
    FW_SCRATCH(scratch);
    const FwVolterra volterra = example();
    StageRig rig = {.stage = fw_stage_volterra(&volterra)};
    const Sound input = silence(&scratch, 1, 48000);
    with_white_noise((Sound){48000, 1000, input.samples}, 1e30, 1);
    const Sound after = sound_from(run_stage(&scratch, &rig, input), 0.03);
    assert_at_most(rms_db(after), 0);
    assert_at_most(rms_db(sound_from(after, 0.8)), -120);
}

TEST(bad_pre_distorters_are_refused)
{
    FwError error;
    FwVolterra volterra = example();
    volterra.weights[2][1] = INFINITY;
    assert_refused(fw_volterra_check(&volterra, &error), &error, "weight 2 of row 3");
    volterra = example();
    volterra.pole_hz = 30000;
    assert_refused(fw_volterra_check(&volterra, &error), &error, "pole");
    volterra = example();
    volterra.terms = FW_MAX_VOLTERRA_TERMS + 1;
    assert_refused(fw_volterra_check(&volterra, &error), &error, "terms");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_tones_give_the_products_that_the_kernel_says_at_any_rate),
        cmocka_unit_test(sound_above_the_band_is_only_delayed),
        cmocka_unit_test(the_loudspeaker_gets_the_same_wherever_the_volume_is_set),
        cmocka_unit_test(the_correction_stops_growing_at_the_ceiling),
        cmocka_unit_test(absurd_input_leaves_no_trace),
        cmocka_unit_test(bad_pre_distorters_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
