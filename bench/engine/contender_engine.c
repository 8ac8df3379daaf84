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

static FwProfile *new_profile(const Workload *workload)
{
    FwError error;
    FwProfile *profile = fw_profile_new(workload->rate_hz, workload_input_count(workload),
                                        workload->channels, &error);
    require(profile, &error);
    fw_profile_clear_mixes(profile);
    for (size_t i = 0; i < workload_path_count(workload); i++) {
        const WorkloadPath path = workload_path(workload, i);
        const FwStage filter = fw_stage_fir(path.taps, path.tap_count);
        if (workload->matrix_inputs) {
            require(fw_profile_add_path(profile, path.input, path.output, &filter, 1, &error),
                    &error);
        } else {
            profile->outputs[path.output].mix[path.input] = 1;
            require(fw_profile_add(profile, path.output, filter, &error), &error);
        }
    }
    return profile;
}

static FwEngine *new_engine(const Workload *workload, size_t outputs, int priority)
{
    FwError error;
    Workload share = *workload;
    share.channels = outputs;
    FwProfile *profile = new_profile(&share);
    FwEngine *engine = fw_engine_new(workload->rate_hz, profile->input_count, outputs,
                                     workload->period_frames, &error);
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
