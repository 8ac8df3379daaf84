/* The level-bins stage, on tables whose right answer is plain. */
#include "base/audio.h"
#include "base/fft.h"
#include "engine/convolver/kernels/kernels.h"
#include "engine/profile/level_bins.h"
#include "support/check.h"
#include "support/stage_rig.h"

#include <stdlib.h>

#define RATE_HZ 48000.0

/* From -6 dB at -40 dBFS up to 0 dB at -10, less a dip around 1 kHz that deepens with level. */
static double example_db(double hz, double level_db)
{
    const double share = fw_clamp((level_db + 40) / 30, 0, 1);
    return -6 + share * (6 - 4 * exp(-fw_square(log2(hz / 1000))));
}

static FwLevelBins example(void)
{
    FwLevelBins table = {.bins = 39,
                         .rows = 2,
                         .level_db = {-40, -10},
                         .noise_bandwidth_hz = RATE_HZ / 2,
                         .width_octaves = 2,
                         .most_excess_db = 60,
                         .attack_ms = 50,
                         .release_ms = 200};
    for (size_t bin = 0; bin < table.bins; bin++) {
        table.hz[bin] = 25 * exp2((double)bin / 4);
        for (size_t row = 0; row < table.rows; row++) {
            table.gain_db[row][bin] = (float)example_db(table.hz[bin], table.level_db[row]);
        }
    }
    return table;
}

/* The gain that a faint tone gets on top of `sound`, once all has settled. */
static double gain_db_at(StageRig *rig, Sound sound, double hz)
{
    FW_SCRATCH(scratch);
    const double faint = 1e-4;
    const Sound plain = run_stage(&scratch, rig, sound);
    const Sound probed =
        run_stage(&scratch, rig, with_tone(sound_copy(&scratch, sound), hz, faint));
    return fw_gain_to_db(
        cabs(tone_in(sound_from(probed, 1), hz) - tone_in(sound_from(plain, 1), hz)) / faint);
}

static Sound noise_at(FwScratch *scratch, double level_db)
{
    return with_white_noise(silence(scratch, 2, RATE_HZ), fw_db_to_gain(level_db), 1);
}

TEST(equal_rows_are_the_linear_filter)
{
    FW_SCRATCH(scratch);
    FwLevelBins table = example();
    for (size_t bin = 0; bin < table.bins; bin++) {
        table.gain_db[0][bin] = table.gain_db[1][bin] = (float)(3 * sin((double)bin / 2) - 3);
    }
    const size_t size = 1 << 16;
    const Sound input = silence(&scratch, (double)size / RATE_HZ, RATE_HZ);
    with_white_noise((Sound){RATE_HZ, size / 8, input.samples}, 0.01, 1);
    with_white_noise((Sound){RATE_HZ, size / 8, input.samples + size / 8}, 0.5, 2);

    double *hz = FW_TAKE(&scratch, double, fw_fft_bins(size));
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        hz[bin] = RATE_HZ * (double)bin / (double)size;
    }
    double complex *spectrum = fw_fft_float(&scratch, input.samples, size, size);
    fw_level_bins_respond(&table, 0, RATE_HZ, hz, fw_fft_bins(size), spectrum);
    const double *filtered = fw_fft_inverse(&scratch, spectrum, size);
    const Sound wanted = sound_copy(&scratch, input);
    for (size_t frame = 0; frame < size; frame++) {
        wanted.samples[frame] = (float)filtered[frame];
    }
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    assert_at_most(difference_db(run_stage(&scratch, &rig, input), wanted), -115);
}

TEST(every_kernel_gives_what_plain_c_does)
{
    FW_SCRATCH(scratch);
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    const Sound input = sound_from(noise_at(&scratch, -25), 1.7);
    setenv("FLATWAVE_KERNEL", "plain", 1);
    const Sound plain = run_stage(&scratch, &rig, input);
    assert_between(rig.meter_db, 2, 4);
    const FwKernels *kernels;
    for (size_t k = 0; (kernels = fw_kernels_available(k)); k++) {
        setenv("FLATWAVE_KERNEL", kernels->name, 1);
        assert_at_most(difference_db(run_stage(&scratch, &rig, input), plain), -110);
    }
    unsetenv("FLATWAVE_KERNEL");
}

TEST(the_bells_follow_the_table_at_every_rate)
{
    const FwLevelBins table = example();
    const double rates_hz[] = {8000, 22050, 44100, 96000, 384000};
    for (size_t i = 0; i < FW_COUNT(rates_hz); i++) {
        for (int step = 0; step < 60 && 20 * exp2(step / 6.0) < 0.42 * rates_hz[i]; step++) {
            const double hz = 20 * exp2(step / 6.0);
            double complex response = 1;
            fw_level_bins_respond(&table, -10, rates_hz[i], &hz, 1, &response);
            assert_near(fw_gain_to_db(cabs(response)), example_db(hz, -10), 0.07);
        }
    }
}

TEST(white_noise_reads_its_own_level_in_every_bin)
{
    FW_SCRATCH(scratch);
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    const double tones_hz[] = {200, 1000, 15000};
    for (size_t i = 0; i < FW_COUNT(tones_hz); i++) {
        assert_near(gain_db_at(&rig, noise_at(&scratch, -25), tones_hz[i]),
                    example_db(tones_hz[i], -25), 0.15);
    }
}

TEST(the_end_rows_hold_beyond_the_table)
{
    FW_SCRATCH(scratch);
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    assert_near(gain_db_at(&rig, noise_at(&scratch, -55), 6000), -6, 0.01);
    assert_near(rig.meter_db, 0, 0.01);
    assert_near(gain_db_at(&rig, noise_at(&scratch, 0), 6000), 0, 0.03);
    assert_near(rig.meter_db, 6, 0.01);
}

TEST(a_loud_bass_leaves_the_treble_alone)
{
    FW_SCRATCH(scratch);
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    const Sound bass = with_tone(silence(&scratch, 2, RATE_HZ), 80, 0.3);
    assert_near(gain_db_at(&rig, bass, 90), 0, 0.1);
    assert_near(gain_db_at(&rig, bass, 5000), -6, 0.1);
}

TEST(no_bin_reads_far_above_the_whole_signal)
{
    FW_SCRATCH(scratch);
    FwLevelBins table = example();
    table.most_excess_db = 6;
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    const Sound bass = with_tone(silence(&scratch, 2, RATE_HZ), 100, M_SQRT2 * fw_db_to_gain(-35));
    const double whole_db = -35 + fw_power_to_db(RATE_HZ / 2 / table.hz[table.bins - 1]);
    assert_near(gain_db_at(&rig, bass, 130), example_db(130, whole_db + 6), 0.2);
}

TEST(the_volume_counts_in_the_level)
{
    FW_SCRATCH(scratch);
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table), .volume = -0.1F};
    assert_near(gain_db_at(&rig, noise_at(&scratch, -5), 6000), example_db(6000, -25), 0.1);
}

TEST(a_tone_gets_the_same_gain_at_any_rate)
{
    FW_SCRATCH(scratch);
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    const double rates_hz[] = {RATE_HZ, 44100, 192000};
    double gains_db[FW_COUNT(rates_hz)];
    for (size_t i = 0; i < FW_COUNT(rates_hz); i++) {
        const Sound tone = with_tone(silence(&scratch, 1, rates_hz[i]), 3000, 0.02);
        gains_db[i] = rms_db(sound_from(run_stage(&scratch, &rig, tone), 0.8)) - rms_db(tone);
        assert_between(gains_db[i], -5, -1);
        assert_near(gains_db[i], gains_db[0], 0.1);
    }
}

TEST(linked_channels_follow_the_louder)
{
    FW_SCRATCH(scratch);
    FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table), .second_input = noise_at(&scratch, -20)};
    assert_near(gain_db_at(&rig, noise_at(&scratch, -60), 6000), -6, 0.01);
    table.linked = true;
    assert_near(gain_db_at(&rig, noise_at(&scratch, -60), 6000), example_db(6000, -20), 0.1);
}

TEST(any_period_gives_the_same_output)
{
    FW_SCRATCH(scratch);
    FwLevelBins table = example();
    table.linked = true;
    const Sound input = sound_from(noise_at(&scratch, -25), 1.8);
    StageRig rig = {.stage = fw_stage_level_bins(&table),
                    .second_input = with_tone(silence(&scratch, 0.2, RATE_HZ), 300, 0.1)};
    const Sound whole = run_stage(&scratch, &rig, input);
    const size_t periods[] = {1, 48, 441};
    for (size_t i = 0; i < FW_COUNT(periods); i++) {
        rig.period = periods[i];
        assert_memory_equal(run_stage(&scratch, &rig, input).samples, whole.samples,
                            whole.frames * sizeof(float));
    }
}

/* 189 and 377 Hz ripple near multiples of the rate at which the meters are read. */
TEST(a_steady_tone_has_no_artefacts)
{
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    const double tones_hz[] = {30, 60, 189, 377, 1000, 12001};
    for (size_t i = 0; i < FW_COUNT(tones_hz); i++) {
        FW_SCRATCH(scratch);
        const double mid_table = fw_db_to_gain(-25) * sqrt(tones_hz[i] / RATE_HZ * 2);
        const Sound tone = with_tone(silence(&scratch, 4, RATE_HZ), tones_hz[i], mid_table);
        const Sound output = sound_from(run_stage(&scratch, &rig, tone), 3);
        assert_between(rms_db(output) - rms_db(tone), -5.8, -0.5);
        assert_at_most(rest_db(output, tones_hz[i]), -90);
    }
}

/* A click is sound far above the signal's own band, so this takes out all below 4 kHz. */
static double click_db(Sound sound)
{
    double peak = 0;
    FwBiquadState states[4] = {0};
    const FwBiquad high_pass = fw_band_biquad(
        &(FwBand){.shape = FW_BAND_HIGH_PASS, .hz = 4000, .q = FW_BUTTERWORTH_Q}, RATE_HZ);
    for (size_t frame = 0; frame < sound.frames; frame++) {
        double sample = sound.samples[frame];
        for (size_t i = 0; i < FW_COUNT(states); i++) {
            sample = fw_biquad_step(&high_pass, &states[i], sample);
        }
        peak = fmax(peak, fabs(sample));
    }
    return fw_gain_to_db(peak / fw_peak(sound.samples, sound.frames));
}

TEST(bursts_and_syllables_do_not_click)
{
    const FwLevelBins table = example();
    StageRig rig = {.stage = fw_stage_level_bins(&table)};
    for (int partials = 1; partials <= 6; partials += 5) {
        FW_SCRATCH(scratch);
        const Sound voice = silence(&scratch, 1.5, RATE_HZ);
        for (int partial = 1; partial <= partials; partial++) {
            with_tone(voice, 130.0 * partial, 0.3 / partial);
        }
        for (size_t frame = 0; frame < voice.frames; frame++) {
            const double seconds = fmod((double)frame / RATE_HZ, 0.5);
            voice.samples[frame] *= (float)fw_raised_cosine(fmin(seconds, 0.15 - seconds) / 0.01);
        }
        const Sound output = run_stage(&scratch, &rig, voice);
        assert_at_most(click_db(output), -75);
        assert_at_most(fw_peak(output.samples, output.frames),
                       1.1 * fw_peak(voice.samples, voice.frames));
    }
}

/* The extra gain after `seconds` of noise at `then_db`, which follows a second at `first_db`. */
static double extra_db_after(const FwLevelBins *table, double first_db, double then_db,
                             double seconds)
{
    FW_SCRATCH(scratch);
    const Sound input = silence(&scratch, 1 + seconds, RATE_HZ);
    with_white_noise((Sound){RATE_HZ, (size_t)RATE_HZ, input.samples}, fw_db_to_gain(first_db), 1);
    with_white_noise(sound_from(input, 1), fw_db_to_gain(then_db), 2);
    StageRig rig = {.stage = fw_stage_level_bins(table)};
    run_stage(&scratch, &rig, input);
    return rig.meter_db;
}

TEST(attack_and_release_are_time_constants)
{
    FwLevelBins table = {.bins = 2,
                         .rows = 2,
                         .hz = {8000, 10000},
                         .level_db = {-40, -10},
                         .gain_db = {{-6, -6}},
                         .noise_bandwidth_hz = RATE_HZ / 2,
                         .width_octaves = 2,
                         .most_excess_db = 60,
                         .attack_ms = 500,
                         .release_ms = 1};
    assert_near(extra_db_after(&table, -60, -10, 0.5), 6 - 7.2 / M_E, 0.2);
    table.attack_ms = 1;
    table.release_ms = 1000;
    assert_near(extra_db_after(&table, -10, -40, 1), 6 / M_E, 0.25);
}

TEST(bad_tables_are_refused)
{
    FwError error;
    FwLevelBins table = example();
    table.gain_db[1][3] = NAN;
    assert_refused(fw_level_bins_check(&table, &error), &error, "row 2, bin 4");
    table = example();
    table.hz[5] = table.hz[4];
    assert_refused(fw_level_bins_check(&table, &error), &error, "bin 6");
    table = example();
    table.level_db[1] = -50;
    assert_refused(fw_level_bins_check(&table, &error), &error, "must rise");
    table = example();
    table.attack_ms = 0;
    assert_refused(fw_level_bins_check(&table, &error), &error, "attack");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_rows_are_the_linear_filter),
        cmocka_unit_test(every_kernel_gives_what_plain_c_does),
        cmocka_unit_test(the_bells_follow_the_table_at_every_rate),
        cmocka_unit_test(white_noise_reads_its_own_level_in_every_bin),
        cmocka_unit_test(the_end_rows_hold_beyond_the_table),
        cmocka_unit_test(a_loud_bass_leaves_the_treble_alone),
        cmocka_unit_test(no_bin_reads_far_above_the_whole_signal),
        cmocka_unit_test(the_volume_counts_in_the_level),
        cmocka_unit_test(a_tone_gets_the_same_gain_at_any_rate),
        cmocka_unit_test(linked_channels_follow_the_louder),
        cmocka_unit_test(any_period_gives_the_same_output),
        cmocka_unit_test(a_steady_tone_has_no_artefacts),
        cmocka_unit_test(bursts_and_syllables_do_not_click),
        cmocka_unit_test(attack_and_release_are_time_constants),
        cmocka_unit_test(bad_tables_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
