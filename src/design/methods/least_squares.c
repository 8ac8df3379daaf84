/*
 * The FIR filter that brings the plant closest to a delayed impulse (Petef and Landerman, 5).
 *
 * The normal equations are R f = g, where R is the Toeplitz matrix of the plant's autocorrelation.
 * One more frame of delay shifts g down by one place, and Simpson's sideways recursion then gives
 * the next f in linear time. So every delay is tried, for about the cost of solving one.
 */
#include "base/fft.h"
#include "base/linear_algebra.h"
#include "design/linear/plant.h"
#include "design/methods/methods.h"

#include <string.h>

/** The work grows as the square of the taps. */
enum {
    MOST_USUAL_TAPS = 1 << 14,
    MOST_TAPS = 1 << 16,
};

/** A longer delay has to lower the error by this much to be preferred. */
static const double worthwhile_db = -0.1;

typedef struct Equations {
    size_t taps;
    const double *correlation; /**< The first row of R. */
    const double *cross;       /**< g for no delay, with its earlier values before it. */
    double energy;             /**< What g . f is when the error is the least that any f allows. */
} Equations;

static Equations set_up(FwScratch *scratch, const FwPlant *plant, double floor_power)
{
    const size_t size = plant->size;
    double complex *power = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    double complex *cross = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    double complex *reached = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        const double plant_power = fw_power(plant->bins[k]);
        power[k] = plant->weight[k] * (plant_power + floor_power);
        reached[k] = plant->weight[k] * plant_power / (plant_power + floor_power);
        /* The sign delays the result by half the transform, to make room for negative times. */
        cross[k] = plant->weight[k] * conj(plant->bins[k]) * (k % 2 ? -1 : 1);
    }
    return (Equations){
        .taps = plant->taps,
        .correlation = fw_fft_inverse(scratch, power, size),
        .cross = fw_fft_inverse(scratch, cross, size) + size / 2,
        .energy = fw_fft_inverse(scratch, reached, size)[0],
    };
}

/** Turns the solution for `delay` - 1 into that for `delay`. R `first` = (1, 0, ..., 0). */
static void step_sideways(const Equations *equations, const double *first, size_t delay,
                          double *taps)
{
    /* `first` reversed touches only the last equation, so it can clear the last tap. */
    const size_t last = equations->taps - 1;
    const double clearing = taps[last] / first[0];
    for (size_t n = last; n > 0; n--) {
        taps[n] = taps[n - 1] - clearing * first[last - (n - 1)];
    }
    taps[0] = 0;
    /* The shifted taps now meet all the equations but the first. */
    const double missing =
        *(equations->cross - delay) - fw_dot(equations->correlation, taps, equations->taps);
    for (size_t n = 0; n <= last; n++) {
        taps[n] += missing * first[n];
    }
}

static bool solve_for_best_delay(const Equations *equations, size_t most_delay, double *best,
                                 FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t count = equations->taps;
    double *unit = FW_TAKE(&scratch, double, count);
    double *first = FW_TAKE(&scratch, double, count);
    double *taps = FW_TAKE(&scratch, double, count);
    unit[0] = 1;
    if (!fw_toeplitz_solve(equations->correlation, unit, count, first, error) ||
        !fw_toeplitz_solve(equations->correlation, equations->cross, count, taps, error)) {
        return false;
    }
    double best_db = INFINITY;
    for (size_t delay = 0; delay <= most_delay && best_db > FW_NEGLIGIBLE_ERROR_DB; delay++) {
        if (delay > 0) {
            step_sideways(equations, first, delay, taps);
        }
        const double error_db =
            fw_power_to_db(1 - fw_dot(equations->cross - delay, taps, count) / equations->energy);
        if (error_db < best_db + worthwhile_db) {
            best_db = error_db;
            memcpy(best, taps, count * sizeof *taps);
        }
    }
    return true;
}

bool fw_realise_least_squares(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    if (goal->options->taps > MOST_TAPS) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "least-squares takes at most %d taps; ask for fewer, or use inverse",
                       MOST_TAPS);
    }
    FW_SCRATCH(scratch);
    const size_t count =
        fw_min_size(fw_fir_length(goal), goal->options->taps ? MOST_TAPS : MOST_USUAL_TAPS);
    const FwPlant plant = fw_plant_make(&scratch, goal, count);
    const Equations equations =
        set_up(&scratch, &plant, fw_db_to_power(goal->options->regularisation_db));
    double *taps = FW_TAKE(&scratch, double, count);
    return solve_for_best_delay(&equations, plant.most_lead, taps, error) &&
           fw_fir_add(filter, taps, count, error);
}
