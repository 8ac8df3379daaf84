#include "tables.h"

#include "comparison.h"

#include "base/numbers.h"

static const double flat_out_seconds = 1;
static const double paced_seconds = 2;
static const double silence_target = 0.25;

/** Two costs for each frame, over all channels. */
typedef struct Costs {
    double flat_out_ns[2];
    double paced_ns[2];
} Costs;

typedef struct Entrant {
    const Contender *contender;
    const Workload *workload;
    size_t largest_partition;
    bool silent;
} Entrant;

static void start_both(const Entrant *entrants, int priority, Trial *trials)
{
    for (size_t i = 0; i < 2; i++) {
        const Entrant *entrant = &entrants[i];
        trials[i] = trial_start(entrant->contender, entrant->workload, entrant->largest_partition,
                                priority, NULL);
        if (entrant->silent) {
            trial_fall_silent(&trials[i]);
        }
    }
}

static Costs compare(Entrant first, Entrant second)
{
    const Entrant entrants[] = {first, second};
    Costs costs;
    Trial trials[2];
    start_both(entrants, 0, trials);
    race_in_turn(trials, 2, flat_out_seconds, costs.flat_out_ns);
    trial_stop(&trials[0]);
    trial_stop(&trials[1]);

    Pacing pacings[2];
    start_both(entrants, trial_priority(), trials);
    trials_pace(trials, 2, workload_periods(first.workload, paced_seconds), pacings);
    for (size_t i = 0; i < 2; i++) {
        trial_stop(&trials[i]);
        costs.flat_out_ns[i] *= (double)entrants[i].workload->channels;
        costs.paced_ns[i] = pacings[i].cost_ns * (double)entrants[i].workload->channels;
    }
    return costs;
}

static void print_heading(const char *first, const char *second, const char *more, size_t extra)
{
    printf("| inputs → outputs × taps, period | flat out: %s, ns | %s, ns | ratio "
           "| paced: %s, ns | %s, ns | ratio | target |%s",
           first, second, first, second, more);
    end_heading(8 + extra);
}

static void print_ratio(const double costs_ns[2], double target)
{
    const double ratio = costs_ns[0] / costs_ns[1];
    printf(" %.1f | %.1f | **%.2f**, %s |", costs_ns[0], costs_ns[1], ratio,
           verdict(ratio <= target));
}

static void print_costs(const Workload *workload, Costs costs, double target)
{
    printf("| %s |", workload_name(workload));
    print_ratio(costs.flat_out_ns, target);
    print_ratio(costs.paced_ns, target);
    printf(" %.2f |", target);
}

static const char checks_heading[] = " differs from zita by, dB | memory, MB | limit, MB |";

static void print_checks(const Workload *workload)
{
    FwAudio ours;
    FwAudio theirs;
    Trial engine = trial_start(&engine_contender, workload, 0, 0, &ours);
    Trial zita = trial_start(&zita_contender, workload, 2048, 0, &theirs);
    trial_stop(&engine);
    trial_stop(&zita);
    const size_t allowed = workload_allowed_bytes(workload);
    printf(" %.0f | %.1f | %.1f, %s |\n", agreement_db(&ours, &theirs, "zita-convolver"),
           1e-6 * (double)engine.memory_bytes, 1e-6 * (double)allowed,
           verdict(engine.memory_bytes <= allowed));
    fw_audio_free(&ours);
}

void print_matrix_table(Rows rows)
{
    print_heading("flatwave", "zita", checks_heading, 3);
    for (const Row *row = rows.items; row < rows.items + rows.count; row++) {
        const Workload *workload = &row->workload;
        const Entrant zita = {&zita_contender, workload, zita_best_partition(workload), false};
        print_costs(workload, compare((Entrant){&engine_contender, workload, 0, false}, zita),
                    row->target);
        print_checks(workload);
    }
}

void print_bass_table(Rows rows)
{
    print_heading("with bass", "mains alone", checks_heading, 3);
    for (const Row *row = rows.items; row < rows.items + rows.count; row++) {
        const Workload *workload = &row->workload;
        const Workload mains = {workload->matrix_inputs, workload->taps, workload->period_frames,
                                workload->rate_hz,       OWN_INPUTS,     0};
        print_costs(workload,
                    compare((Entrant){&engine_contender, workload, 0, false},
                            (Entrant){&engine_contender, &mains, 0, false}),
                    row->target);
        print_checks(workload);
    }
}

void print_silence_table(Rows rows)
{
    print_heading("silence", "noise", "", 0);
    for (const Row *row = rows.items; row < rows.items + rows.count; row++) {
        const Workload *workload = &row->workload;
        print_costs(workload,
                    compare((Entrant){&engine_contender, workload, 0, true},
                            (Entrant){&engine_contender, workload, 0, false}),
                    silence_target);
        puts("");
    }
}
