#include "tables.h"

#include "trial.h"

#include "base/numbers.h"

#include <stdio.h>
#include <unistd.h>

enum {
    CAPACITY_CALLBACKS = 2000,
};

static void print_scale_row(const char *change, Workload workload)
{
    Trial trial = trial_start(&engine_contender, &workload, 0, 0, NULL);
    double cost_ns = INFINITY;
    for (int i = 0; i < 3; i++) {
        cost_ns = fmin(cost_ns, trial_cost_ns(&trial));
    }
    trial_stop(&trial);
    printf("| %s | %s | %.1f | %.0f | %.1f | %.1f, %s |\n", change, workload_name(&workload),
           cost_ns, 1e3 * trial.build_seconds, 1e-6 * (double)trial.memory_bytes,
           1e-6 * (double)workload_allowed_bytes(&workload),
           verdict(trial.memory_bytes <= workload_allowed_bytes(&workload)));
}

void print_scale_table(Rows rows)
{
    (void)rows;
    puts("| change | channels × taps, period | CPU, ns | build, ms | memory, MB | limit, MB |\n"
         "|---|---|---|---|---|---|");
    print_scale_row("none", (Workload){2, 65536, 128, 48000, OWN_INPUTS, 0});
    print_scale_row("ten times the taps", (Workload){2, 655360, 128, 48000, OWN_INPUTS, 0});
    print_scale_row("ten times the channels", (Workload){20, 65536, 128, 48000, OWN_INPUTS, 0});
    print_scale_row("ten times both", (Workload){20, 655360, 128, 48000, OWN_INPUTS, 0});
    print_scale_row("20 outputs from one input", (Workload){20, 65536, 128, 48000, ONE_INPUT, 0});
    print_scale_row("an odd period", (Workload){2, 65536, 441, 48000, OWN_INPUTS, 0});
    print_scale_row("a short period", (Workload){2, 65536, 16, 48000, OWN_INPUTS, 0});
    print_scale_row("single frames", (Workload){2, 65536, 1, 48000, OWN_INPUTS, 0});
}

static bool print_capacity_row(const Workload *workload)
{
    Trial trial = trial_start(&engine_contender, workload, 0, trial_priority(), NULL);
    Pacing pacing;
    trials_pace(&trial, 1, CAPACITY_CALLBACKS, &pacing);
    trial_stop(&trial);
    const double period_seconds = (double)workload->period_frames / workload->rate_hz;
    const bool kept_up = pacing.late_count == 0 && pacing.high_seconds < period_seconds;
    printf("| %zu | %.0f%% | %.0f%% | %zu | %s |\n", workload->channels,
           100 * pacing.median_seconds / period_seconds, 100 * pacing.high_seconds / period_seconds,
           pacing.late_count, kept_up ? "yes" : "no");
    return kept_up;
}

/** Doubles the channels until it fails or half the free memory is gone, then halves the gap. */
void print_capacity_table(Rows rows)
{
    (void)rows;
    puts("| channels | median callback, of the period | 99.9% | late | in real time |\n"
         "|---|---|---|---|---|");
    const double free_bytes = (double)sysconf(_SC_AVPHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    Workload workload = {16, 262144, 256, 192000, OWN_INPUTS, 0};
    size_t most = 0;
    size_t too_many = 0;
    while (workload.channels > most + most / 16 &&
           (double)workload_allowed_bytes(&workload) < free_bytes / 2) {
        /* A virtual machine may stall whatever its load, so a failure gets a second try. */
        bool kept_up = print_capacity_row(&workload);
        kept_up = kept_up || print_capacity_row(&workload);
        *(kept_up ? &most : &too_many) = workload.channels;
        workload.channels = too_many ? (most + too_many) / 2 : 2 * most;
    }
    printf("\nIn real time: %zu channels of 262,144 taps at 192 kHz%s.\n", most,
           too_many ? "" : ", where memory ran short");
}
