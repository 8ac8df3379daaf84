#include "contender.h"
#include "require.h"

#include "base/memory.h"
#include "engine/convolver/convolver.h"
#include "engine/realtime.h"

typedef struct Convolvers {
    Workload workload;
    FwThreadPool *workers;
    FwConvolver *channels[FW_MAX_CHANNELS];
} Convolvers;

static void *start(const Workload *workload, size_t largest_partition, int priority)
{
    (void)largest_partition;
    FwError error;
    Convolvers *self = FW_NEW(Convolvers, 1);
    self->workload = *workload;
    self->workers = fw_thread_pool_new(0, &error);
    require(self->workers && fw_thread_pool_set_priority(self->workers, priority, &error), &error);
    for (size_t i = 0; i < workload->channels; i++) {
        const FwConvolverOptions options = {.period_frames = workload->period_frames,
                                            .workers = self->workers,
                                            .turn = i,
                                            .turn_count = workload->channels};
        const FwFir filter = {workload_filter(workload, i), workload->taps};
        self->channels[i] = fw_convolver_new(&filter, 1, &options, &error);
        require(self->channels[i], &error);
        fw_convolver_go_live(self->channels[i]);
    }
    return self;
}

static void stop(void *context)
{
    Convolvers *self = context;
    for (size_t i = 0; i < self->workload.channels; i++) {
        fw_convolver_free(self->channels[i]);
    }
    fw_thread_pool_free(self->workers);
    free(self);
}

static void run(void *context, const float *const *inputs, float *const *outputs, bool paced)
{
    const Convolvers *self = context;
    FW_FLUSH_DENORMALS();
    fw_thread_pool_set_waiting(self->workers, !paced);
    for (size_t i = 0; i < self->workload.channels; i++) {
        fw_convolver_run(self->channels[i], inputs[i], &outputs[i], self->workload.period_frames);
    }
}

static size_t late_count(const void *context)
{
    const Convolvers *self = context;
    return fw_thread_pool_late_count(self->workers);
}

static size_t latency_frames(const void *context)
{
    (void)context;
    return 0;
}

const Contender convolver_contender = {start, stop, run, late_count, latency_frames};
