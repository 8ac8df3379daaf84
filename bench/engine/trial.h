/* Running a contender on a workload, and what is measured meanwhile. */
#pragma once

#include "base/audio.h"
#include "contender.h"
#include "engine/convolver/kernels/kernels.h"

#include <time.h>

typedef struct Trial {
    const Contender *contender;
    Workload workload;
    void *self;
    FwAudio output; /**< One period. */
    const float **inputs;
    float **outputs;
    size_t position;
    bool silent; /**< Its timed runs get digital silence. */
    double build_seconds;
    size_t memory_bytes;
} Trial;

typedef struct Pacing {
    double median_seconds;
    double high_seconds; /**< The 99.9th percentile. */
    double worst_seconds;
    double cost_ns; /**< The callbacks and all other threads, for each sample and channel. */
    size_t late_count;
} Pacing;

/** The realtime priority that paced runs get here: 0 if the system allows none. */
int trial_priority(void);

/** Starts the contender, and plays it the workload's input once. `heard` may be NULL. */
Trial trial_start(const Contender *contender, const Workload *workload, size_t largest_partition,
                  int priority, FwAudio *heard);
void trial_stop(Trial *trial);

/** From now on it gets digital silence. Plays that until every tail has ended. */
void trial_fall_silent(Trial *trial);

/** CPU time over all threads for each sample and channel, running as fast as it goes. */
double trial_cost_ns(Trial *trial);

/** Starts a trial for the least of a few costs: whatever else the machine does only adds. */
double least_cost_ns(const Contender *contender, const Workload *workload, size_t largest_partition,
                     int repeats);

/** Calls each contender once a period, as a host would. They take turns of under a second. */
void trials_pace(Trial *trials, size_t count, size_t callbacks, Pacing *pacings);

/** The power of the difference over that of `other`, once the engine has faded in. */
double difference_db(const FwAudio *heard, const FwAudio *other);

/** Has new engines use this processor's kernels in turn. After the last: NULL, and as it was. */
const FwKernels *force_kernels(size_t index);

double seconds_on(clockid_t clock);
