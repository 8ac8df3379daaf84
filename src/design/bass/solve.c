#include "design/bass/solve.h"

#include "base/numbers.h"
#include "design/bass/descent.h"
#include "design/bass/preconditioner.h"

typedef struct Round {
    FwBassPrices prices;
    size_t most_steps;
} Round;

static const Round rounds[] = {
    {{.level = 0, .waveform = 1, .late = 2, .early = 10}, 20},
    {{.level = 1, .waveform = 0.5, .late = 2, .early = 10}, 30},
    {{.level = 1, .waveform = 0.08, .late = 2, .early = 10}, 30},
    {{.level = 1, .waveform = 0.01, .late = 2, .early = 10}, 200},
};

/** While the result rings longer than the room did by itself, ringing gets dearer. */
enum {
    MOST_TIGHTENINGS = 3,
    TIGHTENING_STEPS = 60,
};
static const double tightening = 2.5;
static const double tight_enough_db = -24;

typedef struct Context {
    const FwBassCost *cost;
    const FwBassPreconditioner *preconditioner;
} Context;

static double cost_of(const void *context, const double *taps, double *gradient)
{
    return fw_bass_cost(((const Context *)context)->cost, taps, gradient);
}

static void precondition(const void *context, const double *gradient, double *step)
{
    fw_bass_precondition(((const Context *)context)->preconditioner, gradient, step);
}

static FwBassFigures descend(const FwBassCost *cost, double *taps, size_t most_steps)
{
    FW_SCRATCH(scratch);
    const Context context = {cost, fw_bass_preconditioner_new(&scratch, cost)};
    const FwDescent descent = {fw_bass_tap_count(cost->problem), &context, cost_of, precondition};
    fw_descend(&descent, taps, most_steps);
    /* The last taps that were tried need not be those that were kept. */
    fw_bass_cost(cost, taps, FW_TAKE(&scratch, double, descent.count));
    return fw_bass_figures(cost->problem, cost->criteria, cost->heard);
}

FwBassSolution fw_bass_solve(FwScratch *scratch, const FwBassProblem *problem)
{
    FW_SCRATCH(own);
    FwBassCost cost = fw_bass_cost_new(&own, problem);
    FwBassSolution solution = {
        .taps = FW_TAKE(scratch, double, fw_bass_tap_count(problem)),
        .plain = fw_bass_figures(problem, cost.criteria, NULL),
    };
    for (size_t round = 0; round < FW_COUNT(rounds); round++) {
        cost.prices = rounds[round].prices;
        solution.figures = descend(&cost, solution.taps, rounds[round].most_steps);
    }
    const double allowed_db = fmax(solution.plain.late_db, tight_enough_db);
    for (size_t n = 0; n < MOST_TIGHTENINGS && solution.figures.late_db > allowed_db; n++) {
        cost.prices.late *= tightening;
        solution.figures = descend(&cost, solution.taps, TIGHTENING_STEPS);
    }
    return solution;
}
