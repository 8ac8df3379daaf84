/* The FIR stage. All of a group's filters go to one matrix, which shares their transforms. */
#include "engine/profile/fir.h"
#include "base/audio.h"
#include "engine/convolver/fir_matrix.h"
#include "engine/profile/rate/taps.h"

#include <stdlib.h>

static void describe(const FwStage *stage, FwStageText *text)
{
    FW_DESCRIBE(text->size, "%zu taps", stage->fir.count);
    FW_DESCRIBE(text->phrase, "FIR filter of %zu taps", stage->fir.count);
}

static double running_bytes(const FwStage *stage, double rate_hz)
{
    (void)rate_hz;
    return FW_RUNNING_BYTES_PER_TAP * (double)stage->fir.count;
}

static bool check(const FwStage *stage, double rate_hz, FwError *error)
{
    (void)rate_hz;
    return fw_fir_check(stage->fir, error);
}

static bool own(FwStage *stage)
{
    stage->fir.taps = fw_array_copy(stage->fir.taps, stage->fir.count, sizeof(float));
    return stage->fir.taps != NULL;
}

static void release(const FwStage *stage)
{
    fw_array_release(stage->fir.taps);
}

static void respond(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response)
{
    for (size_t k = 0; k < count; k++) {
        response[k] *= fw_fir_response(stage->fir, hz[k], rate_hz);
    }
}

static size_t latency_frames(const FwStage *stage, double rate_hz)
{
    (void)rate_hz;
    return fw_peak_frame(stage->fir.taps, stage->fir.count);
}

static size_t memory_frames(const FwStage *stage, double rate_hz)
{
    (void)rate_hz;
    return stage->fir.count - 1;
}

static void *start(const FwStageGroup *group, FwError *error)
{
    FwFirPath *paths = calloc(group->count, sizeof *paths);
    if (!paths) {
        return FW_NO_MEMORY(error);
    }
    for (size_t i = 0; i < group->count; i++) {
        const FwStageMember *member = &group->members[i];
        paths[i] = (FwFirPath){member->source, member->target, member->stage->fir};
    }
    FwFirMatrix *matrix = fw_fir_matrix_new(paths, group->count, group->convolver, error);
    free(paths);
    return matrix;
}

static void stop(void *runner)
{
    fw_fir_matrix_free(runner);
}

static void run(void *runner, const float *const *inputs, float *const *outputs, size_t frames)
{
    fw_fir_matrix_run(runner, inputs, outputs, frames);
}

static void reset(void *runner)
{
    fw_fir_matrix_reset(runner);
}

static void go_live(void *runner)
{
    fw_fir_matrix_go_live(runner);
}

const FwStageType fw_fir_type = {
    .name = "fir",
    .linear = true,
    .joint = true,
    .describe = describe,
    .check = check,
    .own = own,
    .release = release,
    .convert = fw_fir_convert,
    .respond = respond,
    .latency_frames = latency_frames,
    .memory_frames = memory_frames,
    .running_bytes = running_bytes,
    .start = start,
    .stop = stop,
    .run = run,
    .reset = reset,
    .go_live = go_live,
};
