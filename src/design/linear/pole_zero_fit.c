/*
 * The paper's gradient search is replaced by Steiglitz and McBride's iteration: B - H A is linear
 * in the coefficients, and divided by the last A it tends to the true error B / A - H.
 *
 * The polynomials are in a warped delay, x = (z^-1 - w) / (1 - w z^-1), which spreads the bass
 * round the unit circle. Without it, roots crowd at z = 1 and order 55 is beyond double precision.
 */
#include "base/fft.h"
#include "base/linear_algebra.h"
#include "design/linear/pole_zero.h"

#include <string.h>

enum {
    ITERATIONS = 16,
    GRID_STRIDE = 2,
};

/** A root is kept about a fitted point's spacing from the circle, so no peak can hide between. */
static const double least_margin = 0.008;
static const double least_margin_at_ends = 0.001;

typedef struct Fit {
    size_t order;
    size_t points;
    double warp;
    double complex *x;
    double complex *response;
} Fit;

static double complex evaluate(const double *coefficients, size_t order, double complex x)
{
    double complex sum = 0;
    for (size_t k = order + 1; k-- > 0;) {
        sum = sum * x + coefficients[k];
    }
    return sum;
}

/** `both` is b0..bN and then a0..aN, where a0 = 1. It goes in as the last fit, out as the next. */
static bool refit(const Fit *fit, double *both, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t order = fit->order;
    const size_t unknowns = 2 * order + 1;
    double *denominator = both + order + 1;
    double complex *matrix = FW_TAKE(&scratch, double complex, (fit->points * unknowns));
    double complex *wanted = FW_TAKE(&scratch, double complex, fit->points);
    for (size_t i = 0; i < fit->points; i++) {
        /* Dividing by the response too makes the error a relative one, as in dB. */
        const double complex response = fit->response[i];
        double complex term = 1 / cabs(response * evaluate(denominator, order, fit->x[i]));
        wanted[i] = term * response;
        for (size_t k = 0; k <= order; k++, term *= fit->x[i]) {
            matrix[k * fit->points + i] = term;
            if (k > 0) {
                matrix[(order + k) * fit->points + i] = -term * response;
            }
        }
    }
    double *solution = FW_TAKE(&scratch, double, unknowns);
    if (!fw_least_squares((double *)matrix, (double *)wanted, 2 * fit->points, unknowns, solution,
                          error)) {
        return false;
    }
    memcpy(both, solution, (order + 1) * sizeof *both);
    memcpy(denominator + 1, solution + order + 1, order * sizeof *both);
    return true;
}

static double misfit(const Fit *fit, const double *both)
{
    double sum = 0;
    for (size_t i = 0; i < fit->points; i++) {
        const double complex model = evaluate(both, fit->order, fit->x[i]) /
                                     evaluate(both + fit->order + 1, fit->order, fit->x[i]);
        sum += fw_power(clog(model / fit->response[i]));
    }
    return sum;
}

/** Gives all the roots, reflected inside and unwarped, and apart those that were outside. */
static bool split(FwScratch *scratch, const Fit *fit, const double *coefficients, FwRoots *all,
                  FwRoots *reflected, FwError *error)
{
    double complex *roots = FW_TAKE(scratch, double complex, fit->order);
    *all = (FwRoots){FW_TAKE(scratch, double complex, fit->order), 0};
    *reflected = (FwRoots){FW_TAKE(scratch, double complex, fit->order), 0};
    if (!fw_polynomial_roots(coefficients, fit->order, roots, error)) {
        return false;
    }
    for (size_t i = 0; i < fit->order; i++) {
        if (cimag(roots[i]) < 0) {
            continue;
        }
        const bool outside = cabs(roots[i]) > 1;
        double complex root = outside ? roots[i] / fw_power(roots[i]) : roots[i];
        const double most = 1 - least_margin * sin(carg(root)) - least_margin_at_ends;
        root *= fmin(1, most / cabs(root));
        root = (root + fit->warp) / (1 + fit->warp * root);
        all->items[all->count++] = root;
        if (outside) {
            reflected->items[reflected->count++] = root;
        }
    }
    return true;
}

static Fit sample(FwScratch *scratch, const FwGrid *grid, const double complex *response,
                  size_t order, double centre_hz)
{
    /* This warp takes the centre to a quarter of the rate. */
    const double tangent = tan(M_PI * centre_hz / grid->rate_hz);
    const size_t points = (grid->count - 1) / GRID_STRIDE + 1;
    const Fit fit = {order, points, (1 - tangent) / (1 + tangent),
                     FW_TAKE(scratch, double complex, points),
                     FW_TAKE(scratch, double complex, points)};
    for (size_t point = 0; point < points; point++) {
        const size_t i = grid->count - 1 - point * GRID_STRIDE;
        const double complex delay = cexp(-I * FW_TWO_PI * grid->hz[i] / grid->rate_hz);
        fit.x[point] = (delay - fit.warp) / (1 - fit.warp * delay);
        fit.response[point] = response[i];
    }
    return fit;
}

bool fw_pole_zero_fit(FwScratch *scratch, const FwGrid *grid, const double complex *response,
                      size_t order, double centre_hz, FwPoleZero *model, FwError *error)
{
    FW_SCRATCH(own);
    const Fit fit = sample(&own, grid, response, order, centre_hz);
    const size_t count = 2 * (order + 1);
    double *both = FW_TAKE(&own, double, count);
    double *best = FW_TAKE(&own, double, count);
    both[0] = both[order + 1] = best[0] = best[order + 1] = 1;

    /* The iteration need not improve at every step, so the best step is kept. */
    double least_misfit = misfit(&fit, best);
    for (size_t iteration = 0; iteration < ITERATIONS && refit(&fit, both, error); iteration++) {
        const double now = misfit(&fit, both);
        if (now < least_misfit) {
            least_misfit = now;
            memcpy(best, both, count * sizeof *both);
        }
    }
    return split(scratch, &fit, best, &model->zeros, &model->lagging, error) &&
           split(scratch, &fit, best + order + 1, &model->poles, &model->leading, error);
}
