#include "tables.h"

#include "brutefir.h"
#include "require.h"
#include "trial.h"

#include "base/numbers.h"
#include "engine/convolver/kernels/kernels.h"

#include <stdio.h>

enum {
    LEAST_REPEATS = 3,
    ZITA_LARGEST_PARTITION = 8192,
    MOST_ROWS = 16,
    LEAST_CALLBACKS = 1000,
};

static const double agreement_limit_db = -110;
static const double mean_target = 0.40;
static const double timed_seconds = 3;
static const double paced_seconds = 3;

typedef struct ZitaBest {
    size_t partition;
    double cost_ns;
} ZitaBest;

/** Tries each largest partition, from the top down until it is far past the best. */
static ZitaBest zita_best(Rows rows, size_t row)
{
    static ZitaBest known[MOST_ROWS];
    ZitaBest *best = &known[row];
    if (best->partition) {
        return *best;
    }
    const Workload *workload = &rows.items[row].workload;
    const int repeats = workload->channels * workload->taps > FW_MAX_TAPS ? 2 : 4;
    best->cost_ns = INFINITY;
    for (size_t size = ZITA_LARGEST_PARTITION; size >= workload->period_frames; size /= 2) {
        const double cost_ns = least_cost_ns(&zita_contender, workload, size, repeats);
        if (cost_ns < best->cost_ns) {
            *best = (ZitaBest){size, cost_ns};
        } else if (cost_ns > 1.5 * best->cost_ns) {
            break;
        }
    }
    return *best;
}

static double agreement_db(const FwAudio *ours, FwAudio *theirs, const char *peer)
{
    FwError error;
    const double level_db = difference_db(ours, theirs);
    fw_audio_free(theirs);
    require(level_db <= agreement_limit_db ||
                FW_FAIL(&error, FW_ERR_REFUSED, "%s's output differs by %.0f dB", peer, level_db),
            &error);
    return level_db;
}

/** Returns the ratio. The contenders take turns, so that a slow spell falls on all of them. */
static double print_cost_row(const Row *row, ZitaBest best)
{
    const Workload *workload = &row->workload;
    FwAudio ours;
    FwAudio theirs;
    Trial engine = trial_start(&engine_contender, workload, 0, 0, &ours);
    Trial convolver = trial_start(&convolver_contender, workload, 0, 0, NULL);
    Trial zita = trial_start(&zita_contender, workload, best.partition, 0, &theirs);
    double engine_ns = INFINITY;
    double convolver_ns = INFINITY;
    const double end = seconds_on(CLOCK_PROCESS_CPUTIME_ID) + timed_seconds;
    for (int i = 0; i < LEAST_REPEATS || seconds_on(CLOCK_PROCESS_CPUTIME_ID) < end; i++) {
        engine_ns = fmin(engine_ns, trial_cost_ns(&engine));
        convolver_ns = fmin(convolver_ns, trial_cost_ns(&convolver));
        best.cost_ns = fmin(best.cost_ns, trial_cost_ns(&zita));
    }
    trial_stop(&engine);
    trial_stop(&convolver);
    trial_stop(&zita);

    BrutefirResult brutefir = brutefir_measure(workload);
    const double worst_db = fmax(agreement_db(&ours, &theirs, "zita-convolver"),
                                 agreement_db(&ours, &brutefir.heard, "BruteFIR"));
    fw_audio_free(&ours);

    const double ratio = engine_ns / best.cost_ns;
    printf("| %s | %.1f | %.1f | %.1f (%zu) | %.0f | **%.2f** | %.2f, %s | %.0f |\n",
           workload_name(workload), engine_ns, convolver_ns, best.cost_ns, best.partition,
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
        product *= print_cost_row(&rows.items[i], zita_best(rows, i));
    }
    const double mean = pow(product, 1 / (double)rows.count);
    printf("| geometric mean | | | | | **%.2f** | %.2f, %s | |\n", mean, mean_target,
           verdict(mean <= mean_target));
}

void print_kernel_table(Rows rows)
{
    printf("| kernel: ns (of zita) |");
    for (size_t i = 0; i < rows.count; i++) {
        printf(" %s |", workload_name(&rows.items[i].workload));
    }
    end_heading(1 + rows.count);
    const FwKernels *kernels;
    for (size_t k = 0; (kernels = force_kernels(k)); k++) {
        printf("| `%s` |", kernels->name);
        for (size_t i = 0; i < rows.count; i++) {
            const double cost_ns = least_cost_ns(&engine_contender, &rows.items[i].workload, 0, 3);
            printf(" %.1f (%.2f) |", cost_ns, cost_ns / zita_best(rows, i).cost_ns);
        }
        puts("");
    }
}

static double period_seconds(const Workload *workload)
{
    return (double)workload->period_frames / workload->rate_hz;
}

typedef struct PacedRun {
    Pacing pacing;
    size_t memory_bytes;
} PacedRun;

static PacedRun run_paced(const Contender *contender, const Workload *workload,
                          size_t largest_partition)
{
    const size_t callbacks =
        fw_max_size((size_t)(paced_seconds / period_seconds(workload)), LEAST_CALLBACKS);
    Trial trial = trial_start(contender, workload, largest_partition, trial_priority(), NULL);
    const PacedRun run = {trial_pace(&trial, callbacks), trial.memory_bytes};
    trial_stop(&trial);
    return run;
}

static void print_callback_row(const Workload *workload, const char *name, const PacedRun *run,
                               const PacedRun *zita)
{
    const Pacing *pacing = &run->pacing;
    const double share = pacing->high_seconds / period_seconds(workload);
    const bool even = pacing->high_seconds <= 3 * pacing->median_seconds || share < 0.05;
    printf("| %s | %s | %.1f | %.1f | %.1f | %.1f%%, %s | %zu | %.0f (%.2f) | %.1f |\n",
           workload_name(workload), name, 1e6 * pacing->median_seconds, 1e6 * pacing->high_seconds,
           1e6 * pacing->worst_seconds, 100 * share, even ? "even" : "UNEVEN", pacing->late_count,
           pacing->cost_ns, pacing->cost_ns / zita->pacing.cost_ns,
           1e-6 * (double)run->memory_bytes);
}

void print_callback_table(Rows rows)
{
    printf("| channels × taps, period | engine | median, µs | 99.9%%, µs | worst, µs "
           "| 99.9%%, of the period | late | CPU, ns (of zita) | memory, MB |");
    end_heading(9);
    for (size_t i = 0; i < rows.count; i++) {
        const Workload *workload = &rows.items[i].workload;
        const PacedRun ours = run_paced(&engine_contender, workload, 0);
        const PacedRun zita = run_paced(&zita_contender, workload, zita_best(rows, i).partition);
        print_callback_row(workload, "flatwave", &ours, &zita);
        print_callback_row(workload, "zita", &zita, &zita);
    }
}
