#include "comparison.h"

#include "require.h"

#include "base/numbers.h"

enum {
    LEAST_REPEATS = 3,
    ZITA_LARGEST_PARTITION = 8192,
    MOST_WORKLOADS = 16,
};

static const double agreement_limit_db = -110;

/** Tries each largest partition, from the top down until it is far past the best. */
static size_t find_zita_best(const Workload *workload)
{
    const int repeats = workload_path_count(workload) * workload->taps > FW_MAX_TAPS ? 2 : 4;
    size_t best = 0;
    double least_ns = INFINITY;
    for (size_t size = ZITA_LARGEST_PARTITION; size >= workload->period_frames; size /= 2) {
        const double cost_ns = least_cost_ns(&zita_contender, workload, size, repeats);
        if (cost_ns < least_ns) {
            least_ns = cost_ns;
            best = size;
        } else if (cost_ns > 1.3 * least_ns) {
            break;
        }
    }
    return best;
}

size_t zita_best_partition(const Workload *workload)
{
    static const Workload *workloads[MOST_WORKLOADS];
    static size_t partitions[MOST_WORKLOADS];
    size_t place = 0;
    while (place + 1 < MOST_WORKLOADS && workloads[place] && workloads[place] != workload) {
        place++;
    }
    if (workloads[place] != workload) {
        workloads[place] = workload;
        partitions[place] = find_zita_best(workload);
    }
    return partitions[place];
}

double agreement_db(const FwAudio *ours, FwAudio *theirs, const char *peer)
{
    FwError error;
    const double level_db = difference_db(ours, theirs);
    fw_audio_free(theirs);
    require(level_db <= agreement_limit_db ||
                FW_FAIL(&error, FW_ERR_REFUSED, "%s's output differs by %.0f dB", peer, level_db),
            &error);
    return level_db;
}

void race_in_turn(Trial *trials, size_t count, double cpu_seconds, double *costs_ns)
{
    const double end = seconds_on(CLOCK_PROCESS_CPUTIME_ID) + cpu_seconds;
    for (int lap = 0; lap < LEAST_REPEATS || seconds_on(CLOCK_PROCESS_CPUTIME_ID) < end; lap++) {
        for (size_t i = 0; i < count; i++) {
            costs_ns[i] = fmin(lap ? costs_ns[i] : INFINITY, trial_cost_ns(&trials[i]));
        }
    }
}
