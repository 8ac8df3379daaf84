#include "trial.h"

#include "require.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    AUDIO_PRIORITY = 70,
    /** A host's buffers are small, so a timed run loops over a short stretch of the input. */
    LOOP_FRAMES = 2048,
    /** Whole turns of every contender's largest block. */
    TIMED_FRAMES = 131072,
    TURN_FRAMES = 32768,
};

double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

typedef struct Scheduling {
    int policy;
    struct sched_param parameters;
} Scheduling;

static bool schedule(Scheduling wanted)
{
    return pthread_setschedparam(pthread_self(), wanted.policy, &wanted.parameters) == 0;
}

/** Takes an audio thread's priority if the system allows it. `before` is what to go back to. */
static bool raise_priority(Scheduling *before)
{
    pthread_getschedparam(pthread_self(), &before->policy, &before->parameters);
    return schedule((Scheduling){SCHED_FIFO, {AUDIO_PRIORITY}});
}

int trial_priority(void)
{
    Scheduling before;
    const bool allowed = raise_priority(&before);
    schedule(before);
    return allowed ? AUDIO_PRIORITY : 0;
}

/** All that the process has touched and not freed, files aside. */
static size_t resident_bytes(void)
{
    malloc_trim(0);
    FwError error;
    FwBytes status;
    require(fw_file_read("/proc/self/smaps_rollup", 1 << 16, &status, &error), &error);
    const char *line = strstr(status.data, "Anonymous:");
    const size_t kilobytes = line ? strtoul(line + strlen("Anonymous:"), NULL, 10) : 0;
    free(status.data);
    return 1024 * kilobytes;
}

static void run_period(Trial *trial, bool paced)
{
    trial->contender->run(trial->self, trial->inputs, trial->outputs, paced);
}

static void point_inputs_at(Trial *trial, size_t frame)
{
    static const float *noise[FW_MAX_CHANNELS];
    static float silence[2 * LOOP_FRAMES];
    for (size_t i = 0; i < trial->workload.channels; i++) {
        const size_t source = i % FW_MAX_CHANNELS;
        noise[source] = noise[source] ? noise[source] : workload_input(source);
        trial->inputs[i] = (trial->silent ? silence : noise[source]) + frame;
    }
}

static void loop_inputs(Trial *trial)
{
    trial->position += trial->workload.period_frames;
    trial->position = trial->position < LOOP_FRAMES ? trial->position : 0;
    point_inputs_at(trial, trial->position);
}

/** Plays the whole input, and takes the latency out of what is heard. */
static void play_input(Trial *trial, FwAudio *heard)
{
    const Workload *workload = &trial->workload;
    const size_t frames = workload_frames(workload);
    if (heard) {
        *heard = fw_audio_new(workload->rate_hz, workload->channels, frames);
    }
    for (size_t frame = 0; frame < frames; frame += workload->period_frames) {
        point_inputs_at(trial, frame);
        run_period(trial, false);
        for (size_t i = 0; heard && i < workload->channels; i++) {
            memcpy(fw_audio_channel(heard, i) + frame, trial->outputs[i],
                   workload->period_frames * sizeof(float));
        }
    }
    const size_t latency = trial->contender->latency_frames(trial->self);
    for (size_t i = 0; heard && i < workload->channels; i++) {
        float *samples = fw_audio_channel(heard, i);
        memmove(samples, samples + latency, (frames - latency) * sizeof *samples);
    }
}

Trial trial_start(const Contender *contender, const Workload *workload, size_t largest_partition,
                  int priority, FwAudio *heard)
{
    Trial trial = {
        .contender = contender,
        .workload = *workload,
        .output = fw_audio_new(workload->rate_hz, workload->channels, workload->period_frames),
        .inputs = FW_NEW(const float *, workload->channels),
        .outputs = FW_NEW(float *, workload->channels),
    };
    for (size_t i = 0; i < workload->channels; i++) {
        trial.outputs[i] = fw_audio_channel(&trial.output, i);
    }
    /* Making the taps and the input is not the contender's work. */
    for (size_t i = 0; i < workload_path_count(workload); i++) {
        workload_path(workload, i);
    }
    point_inputs_at(&trial, 0);
    const size_t bytes_before = resident_bytes();
    const double began = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    trial.self = contender->start(workload, largest_partition, priority);
    trial.build_seconds = seconds_on(CLOCK_THREAD_CPUTIME_ID) - began;
    play_input(&trial, heard);
    trial.memory_bytes = fw_max_size(resident_bytes(), bytes_before) - bytes_before;
    return trial;
}

void trial_stop(Trial *trial)
{
    trial->contender->stop(trial->self);
    fw_audio_free(&trial->output);
    free(trial->inputs);
    free(trial->outputs);
}

void trial_fall_silent(Trial *trial)
{
    trial->silent = true;
    const size_t frames = 2 * workload_frames(&trial->workload);
    for (size_t frame = 0; frame < frames; frame += trial->workload.period_frames) {
        loop_inputs(trial);
        run_period(trial, false);
    }
}

static double per_sample_ns(const Trial *trial, double seconds, size_t periods)
{
    const size_t samples = periods * trial->workload.period_frames * trial->workload.channels;
    return 1e9 * seconds / (double)samples;
}

/** The kernel adds a running thread's time to the process's only when that thread next sleeps. */
static double settled_process_seconds(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 3000000}, NULL);
    return seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

double trial_cost_ns(Trial *trial)
{
    /* The first half brings the contender's data back into the caches. */
    const size_t periods = 2 * TIMED_FRAMES / trial->workload.period_frames;
    double began = 0;
    for (size_t i = 0; i < periods + periods / 2; i++) {
        began = i == periods / 2 ? settled_process_seconds() : began;
        loop_inputs(trial);
        run_period(trial, false);
    }
    return per_sample_ns(trial, settled_process_seconds() - began, periods);
}

double least_cost_ns(const Contender *contender, const Workload *workload, size_t largest_partition,
                     int repeats)
{
    Trial trial = trial_start(contender, workload, largest_partition, 0, NULL);
    double least = INFINITY;
    for (int i = 0; i < repeats; i++) {
        least = fmin(least, trial_cost_ns(&trial));
    }
    trial_stop(&trial);
    return least;
}

static void sleep_until(double seconds)
{
    const struct timespec time = {(time_t)seconds, (long)(1e9 * fmod(seconds, 1))};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

static int by_value(const void *a, const void *b)
{
    const double first = *(const double *)a;
    const double second = *(const double *)b;
    return (first > second) - (first < second);
}

static double other_threads_seconds(void)
{
    return settled_process_seconds() - seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

/** Returns the time of the callbacks and of all other threads. */
static double pace(Trial *trial, size_t callbacks, double *durations)
{
    const double period_seconds = (double)trial->workload.period_frames / trial->workload.rate_hz;
    double busy_seconds = -other_threads_seconds();

    Scheduling before;
    raise_priority(&before);
    double due = seconds_on(CLOCK_MONOTONIC);
    for (size_t i = 0; i < callbacks; i++) {
        loop_inputs(trial);
        sleep_until(due);
        const double began = seconds_on(CLOCK_MONOTONIC);
        run_period(trial, true);
        durations[i] = seconds_on(CLOCK_MONOTONIC) - began;
        busy_seconds += durations[i];
        /* After an overrun a host drops the lost periods, and does not rush through them. */
        due = fmax(due + period_seconds, began + durations[i]);
    }
    schedule(before);
    return busy_seconds + other_threads_seconds();
}

void trials_pace(Trial *trials, size_t count, size_t callbacks, Pacing *pacings)
{
    FW_SCRATCH(scratch);
    double *durations = FW_TAKE(&scratch, double, count *callbacks);
    double *busy_seconds = FW_TAKE(&scratch, double, count);
    const size_t turn = count > 1 ? TURN_FRAMES / trials->workload.period_frames : callbacks;
    for (size_t done = 0; done < callbacks; done += turn) {
        for (size_t i = 0; i < count; i++) {
            busy_seconds[i] += pace(&trials[i], fw_min_size(turn, callbacks - done),
                                    durations + i * callbacks + done);
        }
    }
    for (size_t i = 0; i < count; i++, durations += callbacks) {
        qsort(durations, callbacks, sizeof *durations, by_value);
        pacings[i] = (Pacing){
            .median_seconds = durations[callbacks / 2],
            .high_seconds = durations[callbacks - 1 - callbacks / 1000],
            .worst_seconds = durations[callbacks - 1],
            .cost_ns = per_sample_ns(&trials[i], busy_seconds[i], callbacks),
            .late_count = trials[i].contender->late_count(trials[i].self),
        };
    }
}

double difference_db(const FwAudio *heard, const FwAudio *other)
{
    const size_t compared_frames = 8192;
    const size_t end = heard->frames - 1024; /* Clear of any latency. */
    double difference = 0;
    double power = 0;
    for (size_t i = 0; i < heard->channels; i++) {
        const float *a = fw_audio_channel(heard, i);
        const float *b = fw_audio_channel(other, i);
        for (size_t n = end - compared_frames; n < end; n++) {
            difference += fw_square((double)a[n] - b[n]);
            power += fw_square(b[n]);
        }
    }
    return 10 * log10(difference / power);
}

const FwKernels *force_kernels(size_t index)
{
    static const FwKernels *chosen;
    chosen = chosen ? chosen : fw_kernels_choose(NULL);
    const FwKernels *kernels = fw_kernels_available(index);
    setenv("FLATWAVE_KERNEL", (kernels ? kernels : chosen)->name, 1);
    return kernels;
}
