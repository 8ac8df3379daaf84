#include "base/numbers.h"
#include "base/random.h"
#include "measure/analyse.h"
#include "measure/generator.h"
#include "measure/kinds/mls.h"
#include "measure/kinds/sweep.h"
#include "support/check.h"

/* A sequence is maximal if every nonzero run of `order` bits occurs once in a period. */
TEST(every_order_gives_the_full_period)
{
    for (int order = FW_MLS_LOWEST_ORDER; order <= FW_MLS_HIGHEST_ORDER; order++) {
        FW_SCRATCH(scratch);
        const size_t period = fw_mls_period(order);
        float *samples = FW_TAKE(&scratch, float, period);
        uint8_t *seen = FW_TAKE(&scratch, uint8_t, period / 8 + 1);
        fw_mls_render(order, samples);
        size_t run = 0;
        size_t distinct = 0;
        for (size_t n = 0; n < period + (size_t)order - 1; n++) {
            run = (run << 1 | (samples[n < period ? n : n - period] < 0)) & period;
            if (n + 1 >= (size_t)order) {
                distinct += run != 0 && !(seen[run / 8] >> run % 8 & 1);
                seen[run / 8] |= (uint8_t)(1 << run % 8);
            }
        }
        assert_int_equal(distinct, period);
    }
}

TEST(the_hadamard_transform_equals_plain_correlation)
{
    FwRandom random = {1};
    for (int order = FW_MLS_LOWEST_ORDER; order <= 10; order++) {
        FW_SCRATCH(scratch);
        const size_t period = fw_mls_period(order);
        float *sequence = FW_TAKE(&scratch, float, period);
        float *output = FW_TAKE(&scratch, float, period);
        fw_mls_render(order, sequence);
        for (size_t n = 0; n < period; n++) {
            output[n] = (float)fw_random_gaussian(&random);
        }
        const double *taps = fw_mls_correlate(&scratch, order, output);
        for (size_t lag = 0; lag < period; lag++) {
            double sum = 0;
            for (size_t n = 0; n < period; n++) {
                sum += (double)output[(n + lag) % period] * sequence[n];
            }
            assert_near(taps[lag], sum / (double)(period + 1), 1e-12);
        }
    }
}

TEST(a_sweep_starts_and_ends_at_zero_phase)
{
    const FwRange bands_hz[] = {{20, 24000}, {20, 20000}, {10, 120}, {1999, 3001}};
    for (size_t i = 0; i < FW_COUNT(bands_hz); i++) {
        FW_SCRATCH(scratch);
        const size_t frames = 96000 + 17 * i;
        float *samples = FW_TAKE(&scratch, float, frames);
        fw_sweep_render(bands_hz[i], 48000, samples, frames);
        assert_near(samples[0], 0, 0);
        assert_near(samples[frames - 1], 0, 1e-6);
        assert_near(fw_mean_square(samples, frames), 0.5, 0.01);
    }
}

static FwStimulus brief_sweep(void)
{
    FwStimulusSpec spec = fw_stimulus_defaults;
    spec.brief = true;
    FwStimulus stimulus = {0};
    FwError error;
    assert_ok(fw_stimulus_make(&stimulus, &spec, 48000, &error), &error);
    return stimulus;
}

TEST(a_brief_take_lasts_three_seconds_and_its_spec_makes_it_again)
{
    FwStimulus first = brief_sweep();
    FwStimulus again = {0};
    assert_near((double)first.audio.frames / 48000, 3, 0.1);
    assert_true(fw_stimulus_make(&again, &first.spec, 48000, NULL));
    assert_int_equal(again.audio.frames, first.audio.frames);
    assert_memory_equal(again.audio.samples, first.audio.samples,
                        first.audio.frames * sizeof(float));
    fw_stimulus_release(&first);
    fw_stimulus_release(&again);
}

TEST(the_path_to_the_output_is_taken_out)
{
    const size_t latency = 1000;
    FwStimulus stimulus = brief_sweep();
    FwAudio recording = fw_audio_new(48000, 1, stimulus.audio.frames + latency);
    for (size_t n = 0; n < stimulus.audio.frames; n++) {
        recording.samples[n + latency] = -0.05F * stimulus.audio.samples[n];
    }
    FwAnalysisOptions options = fw_analysis_defaults;
    options.gain_db = -20;
    options.inverted = true;
    options.delay_seconds = 400.0 / 48000;
    FwError error;
    FwMeasurement *measurement = fw_analyse(&stimulus, &recording, &options, &error);
    assert_ok(measurement, &error);
    assert_near(measurement->levels->level_dbfs, -40, 1e-9);
    assert_near(measurement->arrival_seconds * 48000, 600, 0.01);
    assert_near(
        fw_measurement_impulse(measurement)[lround(fw_measurement_arrival_frames(measurement))],
        0.5, 0.005);

    options.xruns = 1;
    FwFindings findings;
    assert_refused(fw_analyse_with_findings(&stimulus, &recording, &options, &findings),
                   &findings.error, "1 xrun");
    assert_int_equal(findings.refusal, FW_REFUSAL_INTERRUPTED);
    fw_measurement_free(measurement);
    fw_audio_free(&recording);
    fw_stimulus_release(&stimulus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_order_gives_the_full_period),
        cmocka_unit_test(the_hadamard_transform_equals_plain_correlation),
        cmocka_unit_test(a_sweep_starts_and_ends_at_zero_phase),
        cmocka_unit_test(a_brief_take_lasts_three_seconds_and_its_spec_makes_it_again),
        cmocka_unit_test(the_path_to_the_output_is_taken_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
