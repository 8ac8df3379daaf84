#include "contender.h"
#include "require.h"

#include "base/memory.h"
#include "engine/convolver/fir_matrix.h"
#include "engine/realtime.h"

typedef struct Convolvers {
    Workload workload;
    FwThreadPool *workers;
    FwFirMatrix *matrix;
} Convolvers;

static void *start(const Workload *workload, size_t largest_partition, int priority)
{
    (void)largest_partition;
    FwError error;
    Convolvers *self = FW_NEW(Convolvers, 1);
    self->workload = *workload;
    self->workers = fw_thread_pool_new(0, &error);
    require(self->workers && fw_thread_pool_set_priority(self->workers, priority, &error), &error);
    FW_SCRATCH(scratch);
    const size_t count = workload_path_count(workload);
    FwFirPath *paths = FW_TAKE(&scratch, FwFirPath, count);
    for (size_t i = 0; i < count; i++) {
        const WorkloadPath path = workload_path(workload, i);
        paths[i] = (FwFirPath){path.input, path.output, {path.taps, path.tap_count}};
    }
    const FwConvolverOptions options = {.period_frames = workload->period_frames,
                                        .workers = self->workers};
    self->matrix = fw_fir_matrix_new(paths, count, &options, &error);
    require(self->matrix, &error);
    fw_fir_matrix_go_live(self->matrix);
    return self;
}

static void stop(void *context)
{
    Convolvers *self = context;
    fw_fir_matrix_free(self->matrix);
    fw_thread_pool_free(self->workers);
    free(self);
}

static void run(void *context, const float *const *inputs, float *const *outputs, bool paced)
{
    const Convolvers *self = context;
    FW_FLUSH_DENORMALS();
    fw_thread_pool_set_waiting(self->workers, !paced);
    fw_fir_matrix_run(self->matrix, inputs, outputs, self->workload.period_frames);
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
