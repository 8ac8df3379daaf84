#include "design/bass/descent.h"

#include "base/linear_algebra.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

enum {
    KEPT_STEPS = 8,
    MOST_TRIALS = 24,
    STEPS_BETWEEN_CHECKS = 10,
};

/** Armijo's condition: the share of what the slope promises that a step must deliver. */
static const double sufficient_share = 1e-4;
/** The least share by which the cost must fall between two checks. */
static const double worthwhile_share = 1e-3;

/** A place, or the difference between two. */
typedef struct Place {
    double *point;
    double *gradient;
    double *conditioned; /**< The gradient, preconditioned. */
    double cost;
} Place;

typedef struct Search {
    const FwDescent *descent;
    Place here;
    Place next;
    Place steps[KEPT_STEPS]; /**< A ring. */
    double curvatures[KEPT_STEPS];
    size_t step_count;
    double scale; /**< What the latest step showed the preconditioner to be short by. */
    double *direction;
    double *residual;
} Search;

static Place new_place(FwScratch *scratch, size_t count)
{
    return (Place){FW_TAKE(scratch, double, count), FW_TAKE(scratch, double, count),
                   FW_TAKE(scratch, double, count), 0};
}

/** sum = a + factor b */
static void combine(double *sum, const double *a, double factor, const double *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sum[i] = a[i] + factor * b[i];
    }
}

/** The two-loop recursion. The preconditioner is linear, so its stored products are combined. */
static void choose_direction(Search *search)
{
    const size_t count = search->descent->count;
    const size_t kept = fw_min_size(search->step_count, KEPT_STEPS);
    double *residual = memcpy(search->residual, search->here.gradient, count * sizeof(double));
    double *uphill = memcpy(search->direction, search->here.conditioned, count * sizeof(double));
    double shares[KEPT_STEPS] = {0};
    for (size_t age = 0; age < kept; age++) {
        const size_t slot = (search->step_count - 1 - age) % KEPT_STEPS;
        const Place *step = &search->steps[slot];
        shares[slot] = fw_dot(step->point, residual, count) / search->curvatures[slot];
        combine(residual, residual, -shares[slot], step->gradient, count);
        combine(uphill, uphill, -shares[slot], step->conditioned, count);
    }
    combine(uphill, uphill, search->scale - 1, uphill, count);
    for (size_t age = kept; age-- > 0;) {
        const size_t slot = (search->step_count - 1 - age) % KEPT_STEPS;
        const Place *step = &search->steps[slot];
        const double back = fw_dot(step->gradient, uphill, count) / search->curvatures[slot];
        combine(uphill, uphill, shares[slot] - back, step->point, count);
    }
}

/** Finds `next` by shortening the step until the cost falls enough. */
static bool search_line(Search *search)
{
    const FwDescent *descent = search->descent;
    const Place *here = &search->here;
    Place *next = &search->next;
    const double slope = fw_dot(here->gradient, search->direction, descent->count);
    double length = 1;
    for (size_t trial = 0; slope > 0 && trial < MOST_TRIALS; trial++) {
        combine(next->point, here->point, -length, search->direction, descent->count);
        next->cost = descent->cost(descent->context, next->point, next->gradient);
        const double rise = next->cost - here->cost;
        if (rise <= -sufficient_share * length * slope) {
            descent->precondition(descent->context, next->gradient, next->conditioned);
            return true;
        }
        /* The bottom of the parabola through what is known. */
        length *= fw_clamp(length * slope / (2 * (rise + length * slope)), 0.1, 0.5);
    }
    return false;
}

/** Moves on, and remembers the step unless the cost bent downwards along it. */
static void advance(Search *search)
{
    const size_t count = search->descent->count;
    const Place from = search->here;
    const Place to = search->next;
    search->here = to;
    search->next = from;

    combine(from.point, to.point, -1, from.point, count);
    combine(from.gradient, to.gradient, -1, from.gradient, count);
    combine(from.conditioned, to.conditioned, -1, from.conditioned, count);
    const double curvature = fw_dot(from.point, from.gradient, count);
    if (curvature > 0) {
        const size_t slot = search->step_count++ % KEPT_STEPS;
        search->next = search->steps[slot];
        search->steps[slot] = from;
        search->curvatures[slot] = curvature;
        search->scale = curvature / fw_dot(from.gradient, from.conditioned, count);
    }
}

void fw_descend(const FwDescent *descent, double *point, size_t most_steps)
{
    FW_SCRATCH(scratch);
    const size_t count = descent->count;
    Search search = {
        .descent = descent,
        .here = new_place(&scratch, count),
        .next = new_place(&scratch, count),
        .scale = 1,
        .direction = FW_TAKE(&scratch, double, count),
        .residual = FW_TAKE(&scratch, double, count),
    };
    for (size_t slot = 0; slot < KEPT_STEPS; slot++) {
        search.steps[slot] = new_place(&scratch, count);
    }
    memcpy(search.here.point, point, count * sizeof *point);
    search.here.cost = descent->cost(descent->context, point, search.here.gradient);
    descent->precondition(descent->context, search.here.gradient, search.here.conditioned);

    double checked_cost = search.here.cost;
    for (size_t step = 1; step <= most_steps; step++) {
        choose_direction(&search);
        if (!search_line(&search)) {
            break;
        }
        advance(&search);
        if (step % STEPS_BETWEEN_CHECKS == 0) {
            if (search.here.cost > (1 - worthwhile_share) * checked_cost) {
                break;
            }
            checked_cost = search.here.cost;
        }
    }
    memcpy(point, search.here.point, count * sizeof *point);
}
