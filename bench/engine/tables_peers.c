#include "tables.h"

#include "brutefir.h"
#include "comparison.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "engine/convolver/kernels/kernels.h"

#include <stdio.h>

enum {
    WANTED_CALLBACKS = 1000
};

static const double mean_target = 0.25;
static const double paced_mean_target = 0.35;
static const double timed_seconds = 3;
static const double least_paced_seconds = 3;
static const double most_paced_seconds = 6;

/** Returns the ratio. */
static double print_cost_row(const Row *row)
{
    const Workload *workload = &row->workload;
    const size_t partition = zita_best_partition(workload);
    FwAudio ours;
    FwAudio theirs;
    Trial trials[3];
    trials[0] = trial_start(&engine_contender, workload, 0, 0, &ours);
    trials[1] = trial_start(&convolver_contender, workload, 0, 0, NULL);
    trials[2] = trial_start(&zita_contender, workload, partition, 0, &theirs);
    double costs_ns[FW_COUNT(trials)];
    race_in_turn(trials, FW_COUNT(trials), timed_seconds, costs_ns);
    for (size_t i = 0; i < FW_COUNT(trials); i++) {
        trial_stop(&trials[i]);
    }

    BrutefirResult brutefir = brutefir_measure(workload);
    const double worst_db = fmax(agreement_db(&ours, &theirs, "zita-convolver"),
                                 agreement_db(&ours, &brutefir.heard, "BruteFIR"));
    fw_audio_free(&ours);

    const double ratio = costs_ns[0] / costs_ns[2];
    printf("| %s | %.1f | %.1f | %.1f (%zu) | %.0f | **%.2f** | %.2f, %s | %.0f |\n",
           workload_name(workload), costs_ns[0], costs_ns[1], costs_ns[2], partition,
           brutefir.cost_ns, ratio, row->target, verdict(ratio <= row->target), worst_db);
    return ratio;
}

void print_cost_table(Rows rows)
{
    puts("| channels × taps, period | flatwave, ns | its convolver, ns "
         "| zita, ns (largest partition) | BruteFIR, ns | of zita | target "
         "| outputs differ by, dB |\n|---|---|---|---|---|---|---|---|");
    double product = 1;
    for (size_t i = 0; i < rows.count; i++) {
        product *= print_cost_row(&rows.items[i]);
    }
    const double mean = pow(product, 1 / (double)rows.count);
    printf("| geometric mean | | | | | **%.2f** | %.2f, %s | |\n", mean, mean_target,
           verdict(mean <= mean_target));
}

void print_kernel_table(Rows rows)
{
    FW_SCRATCH(scratch);
    double *zita_ns = FW_TAKE(&scratch, double, rows.count);
    printf("| kernel: ns (of zita) |");
    for (size_t i = 0; i < rows.count; i++) {
        const Workload *workload = &rows.items[i].workload;
        zita_ns[i] = least_cost_ns(&zita_contender, workload, zita_best_partition(workload), 3);
        printf(" %s |", workload_name(workload));
    }
    end_heading(1 + rows.count);
    const FwKernels *kernels;
    for (size_t k = 0; (kernels = force_kernels(k)); k++) {
        printf("| `%s` |", kernels->name);
        for (size_t i = 0; i < rows.count; i++) {
            const double cost_ns = least_cost_ns(&engine_contender, &rows.items[i].workload, 0, 3);
            printf(" %.1f (%.2f) |", cost_ns, cost_ns / zita_ns[i]);
        }
        puts("");
    }
}

static double period_seconds(const Workload *workload)
{
    return (double)workload->period_frames / workload->rate_hz;
}

static void print_callback_row(const Trial *trial, const char *name, const Pacing *pacing,
                               const Pacing *zita)
{
    const Workload *workload = &trial->workload;
    const double share = pacing->high_seconds / period_seconds(workload);
    const bool even = pacing->high_seconds <= 3 * pacing->median_seconds || share < 0.05;
    printf("| %s | %s | %.1f | %.1f | %.1f | %.1f%%, %s | %zu | %.0f (%.2f) | %.1f |\n",
           workload_name(workload), name, 1e6 * pacing->median_seconds, 1e6 * pacing->high_seconds,
           1e6 * pacing->worst_seconds, 100 * share, even ? "even" : "UNEVEN", pacing->late_count,
           pacing->cost_ns, pacing->cost_ns / zita->cost_ns, 1e-6 * (double)trial->memory_bytes);
}

/** Returns the ratio. */
static double print_callback_rows(const Workload *workload)
{
    const double seconds = fw_clamp(WANTED_CALLBACKS * period_seconds(workload),
                                    least_paced_seconds, most_paced_seconds);
    const size_t partition = zita_best_partition(workload);
    Trial trials[2];
    trials[0] = trial_start(&engine_contender, workload, 0, trial_priority(), NULL);
    trials[1] = trial_start(&zita_contender, workload, partition, trial_priority(), NULL);
    Pacing pacings[2];
    trials_pace(trials, 2, workload_periods(workload, seconds), pacings);
    for (size_t i = 0; i < 2; i++) {
        print_callback_row(&trials[i], i ? "zita" : "flatwave", &pacings[i], &pacings[1]);
        trial_stop(&trials[i]);
    }
    return pacings[0].cost_ns / pacings[1].cost_ns;
}

void print_callback_table(Rows rows)
{
    printf("| channels × taps, period | engine | median, µs | 99.9%%, µs | worst, µs "
           "| 99.9%%, of the period | late | CPU, ns (of zita) | memory, MB |");
    end_heading(9);
    double product = 1;
    for (size_t i = 0; i < rows.count; i++) {
        product *= print_callback_rows(&rows.items[i].workload);
    }
    const double mean = pow(product, 1 / (double)rows.count);
    printf("| geometric mean | | | | | | | **%.2f**; target %.2f, %s | |\n", mean,
           paced_mean_target, verdict(mean <= paced_mean_target));
}
