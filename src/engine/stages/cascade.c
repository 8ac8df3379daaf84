/* The two stages that are biquads in series: one given as coefficients, and one as bands. */
#include "engine/profile/rate/recursive.h"
#include "engine/realtime.h"

#include <stdlib.h>

typedef struct Section {
    FwBiquad biquad;
    FwBiquadState state;
} Section;

typedef struct Cascade {
    size_t count;
    Section sections[];
} Cascade;

static void describe(const FwStage *stage, FwStageText *text)
{
    FW_DESCRIBE(text->size, "%zu", fw_stage_biquad_count(stage));
    FW_DESCRIBE(text->phrase, "%zu biquads", fw_stage_biquad_count(stage));
}

static bool check_band(const FwBand *band, FwError *error)
{
    if (!(band->hz > 0 && isfinite(band->hz))) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a frequency of %g Hz is impossible", band->hz);
    }
    if (fw_band_has_q(band->shape) && !(band->q > 0 && isfinite(band->q))) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a Q of %g is impossible", band->q);
    }
    return !fw_band_has_gain(band->shape) || fabs(band->gain_db) <= FW_MAX_STAGE_GAIN_DB ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED, "a gain of %g dB is outside -%d to %d dB",
                   band->gain_db, FW_MAX_STAGE_GAIN_DB, FW_MAX_STAGE_GAIN_DB);
}

static bool check(const FwStage *stage, double rate_hz, FwError *error)
{
    const bool bands = stage->kind == FW_STAGE_BANDS;
    if (fw_stage_biquad_count(stage) > FW_MAX_SECTIONS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d %s", FW_MAX_SECTIONS,
                       bands ? "bands" : "biquads");
    }
    for (size_t i = 0; i < fw_stage_biquad_count(stage); i++) {
        const FwBiquad biquad = fw_stage_biquad(stage, i, rate_hz);
        if ((bands && !check_band(&stage->bands.items[i], error)) ||
            !fw_biquad_check(&biquad, error)) {
            return FW_FAIL_IN(error, "%s %zu", bands ? "band" : "biquad", i + 1);
        }
    }
    return true;
}

static bool own_biquads(FwStage *stage)
{
    stage->biquads.items =
        fw_array_copy(stage->biquads.items, stage->biquads.count, sizeof(FwBiquad));
    return stage->biquads.items != NULL;
}

static void release_biquads(const FwStage *stage)
{
    fw_array_release(stage->biquads.items);
}

static bool own_bands(FwStage *stage)
{
    stage->bands.items = fw_array_copy(stage->bands.items, stage->bands.count, sizeof(FwBand));
    return stage->bands.items != NULL;
}

static void release_bands(const FwStage *stage)
{
    fw_array_release(stage->bands.items);
}

static void respond(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response)
{
    /* In batches, so that neither z^-1 nor a band's coefficients are worked out too often. */
    double complex delays[256];
    for (size_t done = 0; done < count; done += FW_COUNT(delays)) {
        const size_t batch = fw_min_size(count - done, FW_COUNT(delays));
        for (size_t k = 0; k < batch; k++) {
            delays[k] = fw_unit_delay(hz[done + k], rate_hz);
        }
        for (size_t i = 0; i < fw_stage_biquad_count(stage); i++) {
            const FwBiquad biquad = fw_stage_biquad(stage, i, rate_hz);
            for (size_t k = 0; k < batch; k++) {
                response[done + k] *= fw_biquad_at(&biquad, delays[k]);
            }
        }
    }
}

static size_t memory_frames(const FwStage *stage, double rate_hz)
{
    size_t slowest = 0;
    for (size_t i = 0; i < fw_stage_biquad_count(stage); i++) {
        const FwBiquad biquad = fw_stage_biquad(stage, i, rate_hz);
        slowest = fw_max_size(slowest, fw_ring_down_frames(biquad.a1, biquad.a2));
    }
    return slowest + 2 * fw_stage_biquad_count(stage);
}

static void *start(const FwStageGroup *group, FwError *error)
{
    const FwStage *stage = group->members[0].stage;
    const size_t count = fw_stage_biquad_count(stage);
    Cascade *cascade = fw_realtime_allocate(1, sizeof *cascade + count * sizeof(Section));
    if (!cascade) {
        return FW_NO_MEMORY(error);
    }
    cascade->count = count;
    for (size_t i = 0; i < count; i++) {
        cascade->sections[i].biquad = fw_stage_biquad(stage, i, group->rate_hz);
    }
    return cascade;
}

/*
 * Each sample goes through all the sections in turn. That keeps it in double precision, and lets
 * the processor overlap one sample's last sections with the next one's first.
 */
static void run(void *runner, const float *const *inputs, float *const *outputs, size_t frames)
{
    Cascade *cascade = runner;
    for (size_t n = 0; n < frames; n++) {
        double sample = inputs[0][n];
        for (size_t i = 0; i < cascade->count; i++) {
            Section *section = &cascade->sections[i];
            sample = fw_biquad_step(&section->biquad, &section->state, sample);
        }
        outputs[0][n] = (float)sample;
    }
}

static void reset(void *runner)
{
    Cascade *cascade = runner;
    for (size_t i = 0; i < cascade->count; i++) {
        cascade->sections[i].state = (FwBiquadState){0};
    }
}

const FwStageType fw_biquads_type = {
    .name = "biquads",
    .linear = true,
    .form = FW_FORM_BIQUADS,
    .describe = describe,
    .check = check,
    .own = own_biquads,
    .release = release_biquads,
    .convert = fw_biquads_convert,
    .respond = respond,
    .memory_frames = memory_frames,
    .start = start,
    .stop = free,
    .run = run,
    .reset = reset,
};

const FwStageType fw_bands_type = {
    .name = "bands",
    .linear = true,
    .form = FW_FORM_BIQUADS,
    .describe = describe,
    .check = check,
    .own = own_bands,
    .release = release_bands,
    .convert = fw_bands_convert,
    .respond = respond,
    .memory_frames = memory_frames,
    .start = start,
    .stop = free,
    .run = run,
    .reset = reset,
};
