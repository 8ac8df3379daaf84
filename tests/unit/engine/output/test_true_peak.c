/* The limiter's hold on the peaks between samples, judged by ideal interpolation. */
#include "base/audio.h"
#include "base/fft.h"
#include "base/random.h"
#include "engine/output/headroom.h"
#include "support/check.h"
#include "support/engine_rig.h"

#include <string.h>

enum {
    FRAMES = 4096,
    SOUND_FRAMES = 3600, /**< Silence follows, so that the transform does not wrap. */
    OVERSAMPLING = 32,
};

static const double ceiling_db = -1;

/** The waveform's highest point, by padding its spectrum with zeros. */
static double true_peak_db(Sound sound)
{
    FW_SCRATCH(scratch);
    const size_t size = OVERSAMPLING * sound.frames;
    double complex *padded = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    memcpy(padded, fw_fft_float(&scratch, sound.samples, sound.frames, sound.frames),
           fw_fft_bins(sound.frames) * sizeof *padded);
    padded[sound.frames / 2] /= 2;
    const double *fine = fw_fft_inverse(&scratch, padded, size);
    double peak = 0;
    for (size_t n = 0; n < size; n++) {
        peak = fmax(peak, fabs(fine[n]));
    }
    return fw_gain_to_db(OVERSAMPLING * peak);
}

static Sound quiet(FwScratch *scratch)
{
    return silence(scratch, (double)FRAMES / RIG_RATE, RIG_RATE);
}

/** Its edges take `edge_frames`. The crests of a quarter of the rate fall between the samples. */
static Sound burst(FwScratch *scratch, double share_of_rate, double amplitude, double edge_frames)
{
    const Sound sound = quiet(scratch);
    for (int n = 100; n < SOUND_FRAMES; n++) {
        const double edge = fw_raised_cosine(fmin(n - 100, SOUND_FRAMES - n) / edge_frames);
        sound.samples[n] = (float)(amplitude * edge * sin(FW_TWO_PI * share_of_rate * n + M_PI_4));
    }
    return sound;
}

/** Takes out what is above 0.45 of the rate, as any recording's converter has. */
static Sound band_limited(Sound sound)
{
    FW_SCRATCH(scratch);
    double complex *spectrum = fw_fft_float(&scratch, sound.samples, FRAMES, FRAMES);
    for (size_t k = 0; k < fw_fft_bins(FRAMES); k++) {
        spectrum[k] *= fw_raised_cosine((0.45 - (double)k / FRAMES) / 0.03);
    }
    const double *samples = fw_fft_inverse(&scratch, spectrum, FRAMES);
    for (size_t n = 0; n < FRAMES; n++) {
        sound.samples[n] = (float)samples[n];
    }
    return sound;
}

typedef enum Kind {
    NOISE,
    CLIPPED_NOISE,
    SWELLING_NOISE,
    CLICKS,
    KIND_COUNT,
} Kind;

static Sound rough(FwScratch *scratch, Kind kind, double size, uint64_t seed)
{
    const Sound sound = quiet(scratch);
    FwRandom random = {seed};
    for (size_t n = 200; n < SOUND_FRAMES; n++) {
        const double noise = fw_random_gaussian(&random);
        const double samples[] = {
            [NOISE] = noise,
            [CLIPPED_NOISE] = fw_clamp(10 * noise, -1, 1),
            [SWELLING_NOISE] = noise * exp((double)(n % 1700) / 400 - 3),
            [CLICKS] = n % 700 < 3 ? 3 * noise : 0.05 * noise,
        };
        sound.samples[n] = (float)(size * samples[kind]);
    }
    return sound;
}

static FwEngineSettings true_peak_settings(double look_ahead_ms)
{
    FwEngineSettings settings = prompt_settings();
    settings.limiter_threshold_db = ceiling_db;
    settings.limiter_look_ahead_ms = look_ahead_ms;
    settings.limiter_true_peak = true;
    return settings;
}

static double over_db(FwEngineSettings settings, Sound sound)
{
    FwEngine *engine = engine_with(settings, 1, NULL);
    play(engine, sound, 0, (double)FRAMES / RIG_RATE);
    fw_engine_free(engine);
    assert_at_most(peak_of(sound), fw_db_to_gain(ceiling_db));
    return true_peak_db(sound) - ceiling_db;
}

TEST(a_sine_at_a_quarter_of_the_rate_is_3_db_over_unless_true_peaks_are_held)
{
    FW_SCRATCH(scratch);
    FwEngineSettings settings = true_peak_settings(1);
    assert_between(over_db(settings, burst(&scratch, 0.25, 2, 200)), -0.1, 0);
    settings.limiter_true_peak = false;
    assert_near(over_db(settings, burst(&scratch, 0.25, 2, 200)), 3.01, 0.05);
}

TEST(no_tone_passes_however_little_the_look_ahead)
{
    const double shares[] = {0.001, 1.0 / 8, 1.0 / 6, 0.25, 1.0 / 3, 0.4, 0.45};
    for (size_t i = 0; i < 4 * FW_COUNT(shares); i++) {
        FW_SCRATCH(scratch);
        const Sound sound = burst(&scratch, shares[i / 4], i & 1 ? 30 : 1, 40);
        assert_between(over_db(true_peak_settings(i & 2 ? 1 : 0), sound), -0.2, 0);
    }
}

TEST(no_noise_or_click_passes)
{
    for (size_t i = 0; i < 4 * (size_t)KIND_COUNT; i++) {
        FW_SCRATCH(scratch);
        const Sound sound = band_limited(rough(&scratch, (Kind)(i / 4), i & 1 ? 10 : 1, i));
        assert_between(over_db(true_peak_settings(i & 2 ? 1 : 0), sound), -0.2, 0);
    }
}

/* No filter of finite length follows the ideal one at half the rate, and no converter does. */
TEST(noise_that_reaches_half_the_rate_is_held_nearly)
{
    for (Kind kind = 0; kind < KIND_COUNT; kind++) {
        FW_SCRATCH(scratch);
        assert_between(over_db(true_peak_settings(1), rough(&scratch, kind, 2, 1)), -0.7, 0.8);
    }
}

TEST(an_outputs_own_limit_holds_true_peaks_too)
{
    FW_SCRATCH(scratch);
    FwEngine *engine = engine_with(true_peak_settings(1), 1, NULL);
    assert_true(fw_engine_set_limits(engine, 0, &(FwOutputLimits){.peak = 0.1}));
    const Sound sound = play(engine, burst(&scratch, 0.25, 0.13, 200), 0, 1.0 * FRAMES / RIG_RATE);
    assert_between(true_peak_db(sound), -20.1, -20);
    fw_engine_free(engine);
}

TEST(a_sudden_rms_limit_adds_next_to_nothing_to_a_true_peak)
{
    const double shares[] = {0.25, 1.0 / 3, 0.45};
    for (size_t i = 0; i < 4 * FW_COUNT(shares); i++) {
        FW_SCRATCH(scratch);
        FwEngine *engine = engine_with(true_peak_settings(1), 1, NULL);
        const FwOutputLimits limits = {0.5, 0.2 * pow(0.3, (double)(i % 4)), FW_LEAST_RMS_SECONDS};
        assert_true(fw_engine_set_limits(engine, 0, &limits));
        const Sound sound = burst(&scratch, shares[i / 4], 2, 40);
        play(engine, sound, 0, 1.0 * FRAMES / RIG_RATE);
        assert_at_most(true_peak_db(sound), fw_gain_to_db(0.5) + 0.1);
        fw_engine_free(engine);
    }
}

TEST(sound_just_under_the_ceiling_is_only_delayed_by_the_reported_latency)
{
    FW_SCRATCH(scratch);
    const Sound input = burst(&scratch, 0.25, fw_db_to_gain(ceiling_db - 0.1), 200);
    for (size_t look_ahead_ms = 0; look_ahead_ms <= 2; look_ahead_ms++) {
        FwEngine *engine = engine_with(true_peak_settings((double)look_ahead_ms), 1, NULL);
        const size_t latency = fw_engine_latency_frames(engine);
        assert_int_equal(latency, fw_max_size(48 * look_ahead_ms, 32) + 32);
        assert_int_equal(fw_engine_output_path(engine, 0).delay_frames, latency);
        const Sound output = play(engine, sound_copy(&scratch, input), 0, 1.0 * FRAMES / RIG_RATE);
        assert_memory_equal(output.samples + latency, input.samples,
                            (FRAMES - latency) * sizeof(float));
        fw_engine_free(engine);
    }
}

TEST(the_result_does_not_depend_on_the_period)
{
    FW_SCRATCH(scratch);
    const size_t periods[] = {FRAMES, 1, 7, 48, 441};
    Sound first[2];
    for (size_t i = 0; i < FW_COUNT(periods); i++) {
        FwEngine *engine = engine_with(true_peak_settings(1), 2, NULL);
        assert_true(fw_engine_set_limits(engine, 1, &(FwOutputLimits){0.5, 0.05, 0.1}));
        const Sound sounds[] = {rough(&scratch, CLICKS, 0.4, 1),
                                rough(&scratch, SWELLING_NOISE, 0.3, 2)};
        play_stereo(engine, sounds[0], sounds[1], periods[i]);
        for (size_t n = 0; n < 2; n++) {
            first[n] = i == 0 ? sounds[n] : first[n];
            assert_memory_equal(sounds[n].samples, first[n].samples, FRAMES * sizeof(float));
        }
        fw_engine_free(engine);
    }
}

TEST(headroom_counts_true_peaks)
{
    FW_SCRATCH(scratch);
    const Sound sound = band_limited(rough(&scratch, CLIPPED_NOISE, 0.1, 1));
    const FwEngineSettings settings = true_peak_settings(1);
    double headroom_db;
    assert_true(fw_output_headroom_db(&settings, &(FwOutputLimits){0}, RIG_RATE, sound.samples,
                                      FRAMES, &headroom_db, NULL));
    assert_between(true_peak_db(sound) + headroom_db, ceiling_db - 0.1, ceiling_db);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sine_at_a_quarter_of_the_rate_is_3_db_over_unless_true_peaks_are_held),
        cmocka_unit_test(no_tone_passes_however_little_the_look_ahead),
        cmocka_unit_test(no_noise_or_click_passes),
        cmocka_unit_test(noise_that_reaches_half_the_rate_is_held_nearly),
        cmocka_unit_test(an_outputs_own_limit_holds_true_peaks_too),
        cmocka_unit_test(a_sudden_rms_limit_adds_next_to_nothing_to_a_true_peak),
        cmocka_unit_test(sound_just_under_the_ceiling_is_only_delayed_by_the_reported_latency),
        cmocka_unit_test(the_result_does_not_depend_on_the_period),
        cmocka_unit_test(headroom_counts_true_peaks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
