/* The adaptive equaliser in a closed loop: its corrections are played, and heard through a room. */
#include "base/fft.h"
#include "base/random.h"
#include "design/adaptive/adaptive_eq.h"
#include "engine/profile/biquad.h"
#include "support/check.h"

#include <stdio.h>
#include <string.h>

enum {
    RATE_HZ = 8000,
    BLOCK = 1000,
    LATENCY = 3217,
    ECHO = 331,
    /** A power of two that holds a block and the longest correction. */
    SIZE = 8192,
};

static const FwRange band_hz = {100, 3000};

typedef enum Source {
    NOISE,
    MUSIC,
    TONE,
    SILENCE,
} Source;

typedef struct Loop {
    FwAdaptiveEq *eq;
    FwRandom random;
    size_t frame;

    double note_hz[3];
    FwBiquadState music_state;
    double input[SIZE];
    FwAudio correction;
    size_t corrections;

    FwBand bells[2];
    FwBiquadState bell_state[2];
    size_t latency;
    float travelling[SIZE];
    double path_gain;
    double noise_rms;
} Loop;

static Loop *start_loop(FwScratch *scratch, double max_boost_db, const FwCurve *start)
{
    FwDesignOptions options = fw_design_defaults();
    snprintf(options.target, sizeof options.target, "flat");
    options.band_hz = band_hz;
    options.max_boost_db = max_boost_db;
    FwError error;
    Loop *loop = FW_TAKE(scratch, Loop, 1);
    *loop = (Loop){
        .eq = fw_adaptive_eq_new(&options, RATE_HZ, start, &error),
        .correction = fw_audio_new(RATE_HZ, 1, 1),
        .bells = {{FW_BAND_PEAK, 300, 7, 1.5}, {FW_BAND_PEAK, 1500, -4, 1}},
        .latency = LATENCY,
        .path_gain = 0.3,
        .noise_rms = 1e-4,
    };
    assert_ok(loop->eq != NULL, &error);
    loop->correction.samples[0] = (float)fw_db_to_gain(fw_curve_at(start, 1000));
    return loop;
}

static void end_loop(Loop *loop)
{
    fw_adaptive_eq_free(loop->eq);
    fw_audio_free(&loop->correction);
}

/** Plucked chords with overtones, four to the second, over drums that are mostly bass. */
static double music(Loop *loop)
{
    const size_t into_beat = loop->frame % (RATE_HZ / 4);
    const double seconds = (double)into_beat / RATE_HZ;
    double sum = 0;
    for (size_t voice = 0; voice < FW_COUNT(loop->note_hz); voice++) {
        if (into_beat == 0) {
            loop->note_hz[voice] = 110 * exp2(floor(36 * fw_random_uniform(&loop->random)) / 12);
        }
        for (int overtone = 1; overtone <= 3; overtone++) {
            sum += sin(FW_TWO_PI * overtone * loop->note_hz[voice] * seconds) / overtone;
        }
    }
    const FwBiquad dull = {.b0 = 0.4, .a1 = -0.9};
    const double drum =
        fw_biquad_step(&dull, &loop->music_state, fw_random_gaussian(&loop->random));
    return 0.1 * (sum * exp(-6 * seconds) + drum * exp(-20 * seconds));
}

static double next_input(Loop *loop, Source source)
{
    switch (source) {
    case NOISE:
        return 0.1 * fw_random_gaussian(&loop->random);
    case MUSIC:
        return music(loop);
    case TONE:
        return 0.3 * sin(FW_TWO_PI * 440 * (double)loop->frame / RATE_HZ);
    default:
        return 0;
    }
}

static void play_block(Loop *loop, Source source, float *played)
{
    FW_SCRATCH(scratch);
    memmove(loop->input, loop->input + BLOCK, (SIZE - BLOCK) * sizeof *loop->input);
    for (size_t n = 0; n < BLOCK; n++, loop->frame++) {
        loop->input[SIZE - BLOCK + n] = next_input(loop, source);
    }
    double complex *bins = fw_fft(&scratch, loop->input, SIZE, SIZE);
    const double complex *through =
        fw_fft_float(&scratch, loop->correction.samples, loop->correction.frames, SIZE);
    for (size_t k = 0; k < fw_fft_bins(SIZE); k++) {
        bins[k] *= through[k];
    }
    const double *output = fw_fft_inverse(&scratch, bins, SIZE);
    for (size_t n = 0; n < BLOCK; n++) {
        played[n] = (float)output[SIZE - BLOCK + n];
    }
}

static void hear_block(Loop *loop, const float *played, float *heard)
{
    for (size_t n = 0; n < BLOCK; n++) {
        double sound = loop->path_gain * played[n];
        for (size_t i = 0; i < FW_COUNT(loop->bells); i++) {
            const FwBiquad bell = fw_band_biquad(&loop->bells[i], RATE_HZ);
            sound = fw_biquad_step(&bell, &loop->bell_state[i], sound);
        }
        const size_t now = loop->frame + n;
        loop->travelling[now % SIZE] = (float)sound;
        heard[n] = (float)(loop->travelling[(now - loop->latency) % SIZE] +
                           0.15 * loop->travelling[(now - loop->latency - ECHO) % SIZE] +
                           loop->noise_rms * fw_random_gaussian(&loop->random));
    }
}

static void run(Loop *loop, Source source, size_t seconds)
{
    for (size_t block = 0; block < seconds * RATE_HZ / BLOCK; block++) {
        float played[BLOCK];
        float heard[BLOCK];
        play_block(loop, source, played);
        hear_block(loop, played, heard);
        fw_adaptive_eq_feed(loop->eq, played, heard, BLOCK);
        FwAudio taps;
        if (fw_adaptive_eq_take_correction(loop->eq, &taps)) {
            assert_true(taps.frames + BLOCK <= SIZE);
            fw_audio_free(&loop->correction);
            loop->correction = taps;
            loop->corrections++;
        }
    }
}

typedef struct Figures {
    double deviation_db; /**< Of the bells through the correction. */
    double mean_db;      /**< Of the correction, as is the peak. */
    double peak_db;
} Figures;

static Figures figures(const Loop *loop)
{
    FW_SCRATCH(scratch);
    const double complex *bins =
        fw_fft_float(&scratch, loop->correction.samples, loop->correction.frames, SIZE);
    Figures result = {.peak_db = -INFINITY};
    for (size_t k = 0; k < fw_fft_bins(SIZE); k++) {
        result.peak_db = fmax(result.peak_db, fw_gain_to_db(cabs(bins[k])));
    }
    const int points = 200;
    double mean_db = 0;
    double mean_square = 0;
    for (int i = 0; i < points; i++) {
        const double hz = band_hz.low * pow(band_hz.high / band_hz.low, (i + 0.5) / points);
        double level_db = fw_gain_to_db(cabs(bins[lround(hz * SIZE / RATE_HZ)]));
        result.mean_db += level_db / points;
        for (size_t b = 0; b < FW_COUNT(loop->bells); b++) {
            const FwBiquad bell = fw_band_biquad(&loop->bells[b], RATE_HZ);
            level_db += fw_gain_to_db(cabs(fw_biquad_response(&bell, hz, RATE_HZ)));
        }
        mean_db += level_db / points;
        mean_square += fw_square(level_db) / points;
    }
    result.deviation_db = sqrt(mean_square - fw_square(mean_db));
    return result;
}

static FwAdaptiveEqState state_of(const Loop *loop)
{
    return fw_adaptive_eq_status(loop->eq).state;
}

static void follows_a_change_in_the_room(Source source, size_t seconds)
{
    FW_SCRATCH(scratch);
    Loop *loop = start_loop(&scratch, 9, &(FwCurve){0});
    assert_at_least(figures(loop).deviation_db, 2.5);
    run(loop, source, seconds);
    assert_int_equal(state_of(loop), FW_ADAPTIVE_EQ_ADAPTING);
    assert_near(fw_adaptive_eq_status(loop->eq).latency_seconds * RATE_HZ, LATENCY, 1);
    assert_at_most(figures(loop).deviation_db, 0.5);

    loop->bells[0] = (FwBand){FW_BAND_PEAK, 700, 8, 2};
    assert_at_least(figures(loop).deviation_db, 2.5);
    run(loop, source, seconds);
    assert_at_most(figures(loop).deviation_db, 0.5);
    end_loop(loop);
}

TEST(follows_a_change_in_the_room_on_noise)
{
    follows_a_change_in_the_room(NOISE, 12);
}

TEST(follows_a_change_in_the_room_on_music)
{
    follows_a_change_in_the_room(MUSIC, 20);
}

TEST(bounds_the_boost_and_never_raises_the_level)
{
    FW_SCRATCH(scratch);
    Loop *loop = start_loop(&scratch, 3, &(FwCurve){1, (double[]){1000}, (double[]){-10}});
    loop->bells[1].gain_db = -25;
    run(loop, NOISE, 15);
    const Figures result = figures(loop);
    assert_near(result.mean_db, -10, 0.1);
    assert_between(result.peak_db - result.mean_db, 2.5, 3);
    end_loop(loop);
}

TEST(freezes_on_silence_and_on_a_dead_microphone)
{
    FW_SCRATCH(scratch);
    Loop *loop = start_loop(&scratch, 6, &(FwCurve){0});
    run(loop, NOISE, 5);
    assert_at_most(figures(loop).peak_db, 0);
    run(loop, SILENCE, 1);
    const size_t corrections = loop->corrections;
    assert_true(corrections > 0);
    run(loop, SILENCE, 4);
    assert_int_equal(state_of(loop), FW_ADAPTIVE_EQ_SILENT);

    loop->path_gain = loop->noise_rms = 0;
    run(loop, NOISE, 4);
    assert_int_equal(state_of(loop), FW_ADAPTIVE_EQ_SILENT);
    assert_int_equal(loop->corrections, corrections);
    end_loop(loop);
}

TEST(freezes_while_the_microphone_hears_something_else_and_then_recovers)
{
    FW_SCRATCH(scratch);
    Loop *loop = start_loop(&scratch, 9, &(FwCurve){0});
    run(loop, NOISE, 5);
    loop->noise_rms = 0.3;
    run(loop, NOISE, 1);
    const size_t corrections = loop->corrections;
    run(loop, NOISE, 7);
    assert_int_equal(state_of(loop), FW_ADAPTIVE_EQ_DIVERGED);
    assert_int_equal(loop->corrections, corrections);

    loop->noise_rms = 1e-4;
    loop->latency = 40;
    run(loop, NOISE, 20);
    assert_int_equal(state_of(loop), FW_ADAPTIVE_EQ_ADAPTING);
    assert_at_most(figures(loop).deviation_db, 0.5);
    end_loop(loop);
}

TEST(a_steady_tone_changes_nothing)
{
    FW_SCRATCH(scratch);
    Loop *loop = start_loop(&scratch, 9, &(FwCurve){0});
    run(loop, NOISE, 12);
    const double deviation_db = figures(loop).deviation_db;
    run(loop, TONE, 15);
    assert_at_most(figures(loop).deviation_db, deviation_db + 0.1);
    end_loop(loop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_a_change_in_the_room_on_noise),
        cmocka_unit_test(follows_a_change_in_the_room_on_music),
        cmocka_unit_test(bounds_the_boost_and_never_raises_the_level),
        cmocka_unit_test(freezes_on_silence_and_on_a_dead_microphone),
        cmocka_unit_test(freezes_while_the_microphone_hears_something_else_and_then_recovers),
        cmocka_unit_test(a_steady_tone_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
