/* The FIR stage. Filters on the same signal share one convolver, and so its input's transforms. */
#include "engine/profile/fir.h"
#include "base/audio.h"
#include "engine/profile/rate/taps.h"
#include "engine/realtime.h"
#include "engine/samples.h"

#include <stdlib.h>

typedef struct Feed {
    FwConvolver *convolver;
    size_t count;
    size_t members[FW_MAX_CHANNELS];
} Feed;

typedef struct Filters {
    size_t member_count;
    size_t *targets;
    float *samples; /**< A block for each member. */
    size_t count;
    Feed feeds[];
} Filters;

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

static void stop(void *runner)
{
    Filters *filters = runner;
    for (size_t i = 0; i < filters->count; i++) {
        fw_convolver_free(filters->feeds[i].convolver);
    }
    free(filters->targets);
    free(filters->samples);
    free(filters);
}

static bool start_feed(Feed *feed, const FwStageGroup *group, size_t source,
                       const FwConvolverOptions *options, FwError *error)
{
    FwFir firs[FW_MAX_CHANNELS];
    for (size_t member = source; member < group->count; member++) {
        if (group->members[member].source == source) {
            if (feed->count == FW_MAX_CHANNELS) {
                return FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d filters on one signal",
                               FW_MAX_CHANNELS);
            }
            firs[feed->count] = group->members[member].stage->fir;
            feed->members[feed->count++] = member;
        }
    }
    feed->convolver = fw_convolver_new(firs, feed->count, options, error);
    return feed->convolver != NULL;
}

static void *start(const FwStageGroup *group, FwError *error)
{
    Filters *filters = calloc(1, sizeof *filters + group->count * sizeof(Feed));
    if (!filters) {
        return FW_NO_MEMORY(error);
    }
    filters->member_count = group->count;
    filters->targets = calloc(group->count, sizeof *filters->targets);
    filters->samples = FW_REALTIME_NEW(float, group->count *FW_BLOCK_FRAMES);
    if (!filters->targets || !filters->samples) {
        stop(filters);
        return FW_NO_MEMORY(error);
    }
    FwConvolverOptions options = *group->convolver;
    for (size_t member = 0; member < group->count; member++) {
        filters->targets[member] = group->members[member].target;
        options.turn_count += group->members[member].source == member;
    }
    for (size_t member = 0; member < group->count; member++) {
        options.turn = filters->count;
        if (group->members[member].source == member &&
            !start_feed(&filters->feeds[filters->count++], group, member, &options, error)) {
            stop(filters);
            return NULL;
        }
    }
    return filters;
}

static void run(void *runner, const float *const *inputs, float *const *outputs, size_t frames)
{
    const Filters *filters = runner;
    for (size_t i = 0; i < filters->count; i++) {
        const Feed *feed = &filters->feeds[i];
        float *targets[FW_MAX_CHANNELS];
        for (size_t k = 0; k < feed->count; k++) {
            targets[k] = filters->samples + feed->members[k] * FW_BLOCK_FRAMES;
        }
        fw_convolver_run(feed->convolver, inputs[feed->members[0]], targets, frames);
    }
    for (size_t member = 0; member < filters->member_count; member++) {
        (filters->targets[member] == member ? fw_samples_scale : fw_samples_add_scaled)(
            filters->samples + member * FW_BLOCK_FRAMES, outputs[member], frames, 1);
    }
}

static void reset(void *runner)
{
    const Filters *filters = runner;
    for (size_t i = 0; i < filters->count; i++) {
        fw_convolver_reset(filters->feeds[i].convolver);
    }
}

static void go_live(void *runner)
{
    const Filters *filters = runner;
    for (size_t i = 0; i < filters->count; i++) {
        fw_convolver_go_live(filters->feeds[i].convolver);
    }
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
