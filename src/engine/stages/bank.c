/* The parallel-bank stage. */
#include "engine/profile/fir.h"
#include "engine/profile/rate/recursive.h"

static FwBiquad as_biquad(const FwSection *section)
{
    return (FwBiquad){section->b0, section->b1, 0, section->a1, section->a2};
}

static void describe(const FwStage *stage, FwStageText *text)
{
    FW_DESCRIBE(text->size, "%zu sections and %zu taps", stage->bank.count, stage->bank.fir.count);
    FW_DESCRIBE(text->phrase, "%zu parallel sections", stage->bank.count);
}

static double running_bytes(const FwStage *stage, double rate_hz)
{
    (void)rate_hz;
    return FW_RUNNING_BYTES_PER_TAP * (double)stage->bank.fir.count;
}

static bool check(const FwStage *stage, double rate_hz, FwError *error)
{
    (void)rate_hz;
    const FwBank *bank = &stage->bank;
    if (bank->count > FW_MAX_SECTIONS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d sections", FW_MAX_SECTIONS);
    }
    for (size_t i = 0; i < bank->count; i++) {
        const FwBiquad biquad = as_biquad(&bank->sections[i]);
        if (!fw_biquad_check(&biquad, error)) {
            return FW_FAIL_IN(error, "section %zu", i + 1);
        }
    }
    return bank->fir.count == 0 || fw_fir_check(bank->fir, error);
}

static void release(const FwStage *stage)
{
    fw_array_release(stage->bank.sections);
    fw_array_release(stage->bank.fir.taps);
}

static bool own(FwStage *stage)
{
    FwBank *bank = &stage->bank;
    bank->sections = fw_array_copy(bank->sections, bank->count, sizeof(FwSection));
    bank->fir.taps = fw_array_copy(bank->fir.taps, bank->fir.count, sizeof(float));
    if (!bank->sections || !bank->fir.taps) {
        release(stage);
        return false;
    }
    return true;
}

static void respond(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response)
{
    const FwBank *bank = &stage->bank;
    for (size_t k = 0; k < count; k++) {
        const double complex delay = fw_unit_delay(hz[k], rate_hz);
        double complex sum = fw_fir_response(bank->fir, hz[k], rate_hz);
        for (size_t i = 0; i < bank->count; i++) {
            const FwBiquad biquad = as_biquad(&bank->sections[i]);
            sum += fw_biquad_at(&biquad, delay);
        }
        response[k] *= sum;
    }
}

/** The sections start at once, so only the FIR part can hold the main sound back. */
static size_t latency_frames(const FwStage *stage, double rate_hz)
{
    (void)rate_hz;
    const FwBank *bank = &stage->bank;
    double peak = bank->fir.count > 0 ? bank->fir.taps[0] : 0;
    for (size_t i = 0; i < bank->count; i++) {
        peak += bank->sections[i].b0;
    }
    size_t peak_frame = 0;
    for (size_t n = 1; n < bank->fir.count; n++) {
        if (fabsf(bank->fir.taps[n]) > fabs(peak)) {
            peak = bank->fir.taps[n];
            peak_frame = n;
        }
    }
    return peak_frame;
}

static size_t memory_frames(const FwStage *stage, double rate_hz)
{
    (void)rate_hz;
    const FwBank *bank = &stage->bank;
    size_t frames = bank->fir.count;
    for (size_t i = 0; i < bank->count; i++) {
        const FwSection *section = &bank->sections[i];
        frames = fw_max_size(frames, fw_ring_down_frames(section->a1, section->a2));
    }
    return frames;
}

static void *start(const FwStageGroup *group, FwError *error)
{
    const FwBank *bank = &group->members[0].stage->bank;
    return fw_parallel_bank_new(bank->sections, bank->count, bank->fir, error);
}

static void stop(void *runner)
{
    fw_parallel_bank_free(runner);
}

static void run(void *runner, const float *const *inputs, float *const *outputs, size_t frames)
{
    fw_parallel_bank_run(runner, inputs[0], outputs[0], frames);
}

static void reset(void *runner)
{
    fw_parallel_bank_reset(runner);
}

const FwStageType fw_bank_type = {
    .name = "parallel",
    .linear = true,
    .describe = describe,
    .check = check,
    .own = own,
    .release = release,
    .convert = fw_bank_convert,
    .respond = respond,
    .latency_frames = latency_frames,
    .memory_frames = memory_frames,
    .running_bytes = running_bytes,
    .start = start,
    .stop = stop,
    .run = run,
    .reset = reset,
};
