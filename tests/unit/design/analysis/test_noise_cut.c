/* The noise cut, on responses whose clean form is known. */
#include "base/audio.h"
#include "base/random.h"
#include "design/analysis/noise_cut.h"
#include "support/check.h"

enum {
    RATE_HZ = 16000,
    ARRIVAL = 1600,
    FRAMES = 2 * RATE_HZ,
};

static const double noise_rms = 0.003;

/** A click, a short diffuse decay, and a mode that rings five times as long. */
static float *room(FwScratch *scratch, size_t frames)
{
    FwRandom random = {1};
    float *samples = FW_TAKE(scratch, float, frames);
    for (size_t n = ARRIVAL; n < FRAMES; n++) {
        const double seconds = (double)(n - ARRIVAL) / RATE_HZ;
        samples[n] =
            (float)(0.1 * fw_db_to_gain(-60 * seconds / 0.2) * fw_random_gaussian(&random) +
                    0.02 * fw_db_to_gain(-60 * seconds) * sin(FW_TWO_PI * 60 * seconds));
    }
    samples[ARRIVAL] = 1;
    return samples;
}

static float *noisy_room(FwScratch *scratch, size_t frames)
{
    FwRandom random = {2};
    float *samples = room(scratch, frames);
    for (size_t n = 0; n < FRAMES; n++) {
        samples[n] += (float)(noise_rms * fw_random_gaussian(&random));
    }
    return samples;
}

static double error_db(const float *a, const float *b)
{
    double energy = 0;
    for (size_t n = 0; n < FRAMES; n++) {
        energy += fw_square(a[n] - b[n]);
    }
    return fw_power_to_db(energy);
}

TEST(a_clean_response_stays_as_it_is)
{
    FW_SCRATCH(scratch);
    float *cut = room(&scratch, FRAMES);
    fw_noise_cut(&scratch, cut, FRAMES, RATE_HZ);
    assert_at_most(error_db(cut, room(&scratch, FRAMES)), -80);
}

TEST(each_band_is_kept_as_long_as_it_is_above_the_noise)
{
    FW_SCRATCH(scratch);
    const float *clean = room(&scratch, FRAMES);
    float *samples = noisy_room(&scratch, FRAMES);
    const double before_db = error_db(samples, clean);
    const FwNoiseCut cut = fw_noise_cut(&scratch, samples, FRAMES, RATE_HZ);
    const double after_db = error_db(samples, clean);
    assert_at_most(after_db, before_db - 10);

    /* The diffuse decay starts 30 dB above the noise, and the mode 35 dB above its band's. */
    assert_between(2 * fw_db_to_power(fw_curve_at(&cut.kept, 2000)), 0.1, 0.17);
    assert_between(2 * fw_db_to_power(fw_curve_at(&cut.kept, 60)), 0.5, 0.7);
    assert_near(fw_curve_at(&cut.noise, 2000), after_db, 1.5);
    assert_at_most((double)cut.frames, RATE_HZ);
    assert_near(fw_peak(samples + cut.frames, FRAMES - cut.frames), 0, 0);
}

TEST(silence_at_the_end_changes_nothing)
{
    FW_SCRATCH(scratch);
    const size_t padded_frames = 3 * (size_t)FRAMES;
    float *plain = noisy_room(&scratch, FRAMES);
    float *padded = noisy_room(&scratch, padded_frames);
    assert_int_equal(fw_noise_cut(&scratch, plain, FRAMES, RATE_HZ).frames,
                     fw_noise_cut(&scratch, padded, padded_frames, RATE_HZ).frames);
    assert_memory_equal(plain, padded, FRAMES * sizeof *plain);
}

TEST(a_short_response_is_left_whole)
{
    FW_SCRATCH(scratch);
    const size_t frames = ARRIVAL + RATE_HZ / 5;
    float *samples = noisy_room(&scratch, FRAMES);
    const FwNoiseCut cut = fw_noise_cut(&scratch, samples, frames, RATE_HZ);
    assert_int_equal(cut.frames, frames);
    assert_int_equal(cut.noise.count, 0);
    assert_memory_equal(samples, noisy_room(&scratch, FRAMES), frames * sizeof *samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clean_response_stays_as_it_is),
        cmocka_unit_test(each_band_is_kept_as_long_as_it_is_above_the_noise),
        cmocka_unit_test(silence_at_the_end_changes_nothing),
        cmocka_unit_test(a_short_response_is_left_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
