#include "contender.h"
#include "require.h"

#include "base/memory.h"
#include "engine/engine.h"

/** As many engines as the channels need, all run from one callback. */
typedef struct Engines {
    size_t period_frames;
    size_t count;
    FwEngine *engines[];
} Engines;

static FwEngine *new_engine(const Workload *workload, size_t outputs, int priority)
{
    FwError error;
    const size_t inputs = workload->routing == ONE_INPUT ? 1 : outputs;
    FwProfile *profile = fw_profile_new(workload->rate_hz, inputs, outputs, &error);
    require(profile, &error);
    for (size_t i = 0; i < outputs; i++) {
        profile->outputs[i].mix[workload->routing == ONE_INPUT ? 0 : i] = 1;
        const FwStage filter = fw_stage_fir(workload_filter(workload, i), workload->taps);
        require(fw_profile_add(profile, i, filter, &error), &error);
    }
    FwEngine *engine =
        fw_engine_new(workload->rate_hz, inputs, outputs, workload->period_frames, &error);
    require(engine && fw_engine_set_priority(engine, priority, &error) &&
                fw_engine_set_profile(engine, profile, &error),
            &error);
    fw_profile_free(profile);
    return engine;
}

static void *start(const Workload *workload, size_t largest_partition, int priority)
{
    (void)largest_partition;
    const size_t count = (workload->channels + FW_MAX_CHANNELS - 1) / FW_MAX_CHANNELS;
    Engines *self = fw_allocate(1, sizeof *self + count * sizeof(FwEngine *));
    self->period_frames = workload->period_frames;
    self->count = count;
    for (size_t i = 0; i < count; i++) {
        const size_t left = workload->channels - i * FW_MAX_CHANNELS;
        self->engines[i] = new_engine(workload, fw_min_size(left, FW_MAX_CHANNELS), priority);
    }
    return self;
}

static void stop(void *context)
{
    Engines *self = context;
    for (size_t i = 0; i < self->count; i++) {
        fw_engine_free(self->engines[i]);
    }
    free(self);
}

static void run(void *context, const float *const *inputs, float *const *outputs, bool paced)
{
    const Engines *self = context;
    for (size_t i = 0; i < self->count; i++) {
        const size_t first = i * FW_MAX_CHANNELS;
        fw_engine_set_freewheel(self->engines[i], !paced);
        fw_engine_run(self->engines[i], inputs + first, outputs + first, self->period_frames);
    }
}

static size_t late_count(const void *context)
{
    const Engines *self = context;
    size_t count = 0;
    for (size_t i = 0; i < self->count; i++) {
        count += fw_engine_counts(self->engines[i]).late_jobs;
    }
    return count;
}

/** The limiter's look-ahead. */
static size_t latency_frames(const void *context)
{
    const Engines *self = context;
    return fw_engine_output_path(self->engines[0], 0).delay_frames;
}

const Contender engine_contender = {start, stop, run, late_count, latency_frames};
