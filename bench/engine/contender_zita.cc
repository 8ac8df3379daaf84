extern "C" {
#include "contender.h"
}

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <sched.h>
#include <unistd.h>
#include <zita-convolver.h>

namespace
{

struct Zita {
    Workload workload;
    Convproc convolver;
    size_t late_count = 0;
};

void require(int status)
{
    if (status != 0) {
        std::fprintf(stderr, "zita-convolver failed with status %d\n", status);
        std::exit(EXIT_FAILURE);
    }
}

void *start(const Workload *workload, size_t largest_partition, int priority)
{
    auto *zita = new Zita;
    zita->workload = *workload;
    Convproc &convolver = zita->convolver;
    convolver.set_options(Convproc::OPT_VECTOR_MODE | Convproc::OPT_FFTW_MEASURE |
                          Convproc::OPT_LATE_CONTIN);
    const size_t inputs = workload_input_count(workload);
    const size_t paths = workload_path_count(workload);
    size_t longest = 0;
    for (size_t i = 0; i < paths; i++) {
        longest = std::max(longest, workload_path(workload, i).tap_count);
    }
    const float density = float(paths) / float(inputs * workload->channels);
    require(convolver.configure(inputs, workload->channels, longest, workload->period_frames,
                                workload->period_frames, largest_partition, density));
    for (size_t i = 0; i < paths; i++) {
        const WorkloadPath path = workload_path(workload, i);
        require(convolver.impdata_create(path.input, path.output, 1, const_cast<float *>(path.taps),
                                         0, path.tap_count));
    }
    require(convolver.start_process(priority, priority ? SCHED_FIFO : SCHED_OTHER));
    /* It gives no word of when its threads are ready, and miscounts if run before then. */
    usleep(100000);
    return zita;
}

void stop(void *self)
{
    auto *zita = static_cast<Zita *>(self);
    zita->convolver.stop_process();
    delete zita;
}

void run(void *self, const float *const *inputs, float *const *outputs, bool paced)
{
    auto *zita = static_cast<Zita *>(self);
    const size_t frames = zita->workload.period_frames;
    for (uint32_t channel = 0; channel < workload_input_count(&zita->workload); channel++) {
        std::copy_n(inputs[channel], frames, zita->convolver.inpdata(channel));
    }
    if (zita->convolver.process(!paced) & Convproc::FL_LATE && paced) {
        zita->late_count++;
    }
    for (uint32_t channel = 0; channel < zita->workload.channels; channel++) {
        std::copy_n(zita->convolver.outdata(channel), frames, outputs[channel]);
    }
}

size_t late_count(const void *self)
{
    return static_cast<const Zita *>(self)->late_count;
}

size_t latency_frames(const void *)
{
    return 0;
}

} // namespace

const Contender zita_contender = {start, stop, run, late_count, latency_frames};
