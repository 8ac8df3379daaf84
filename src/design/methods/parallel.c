/*
 * Second-order sections in parallel, with fixed poles (Merkel and Windtner, 3.1). The response is
 * linear in the numerators, so one least-squares fit finds them.
 *
 * The fit is of equaliser / goal to 1 at frequencies spaced in octaves. That is the paper's error,
 * equalised response less target, with every octave and every level given the same weight.
 */
#include "base/linear_algebra.h"
#include "design/analysis/resolution.h"
#include "design/methods/methods.h"

static const FwRange usual_poles_per_octave = {6, 16};
/**
 * A pole's width, in distances to its neighbours. The paper's 1 leaves a ripple of a few percent
 * with the period of the poles, as that goes with exp(-pi width).
 */
static const double pole_width = 2;
static const double highest_pole_share_of_rate = 0.48;

/** Past the poles the filter cannot bend, so the band's skirts need theirs too. */
static const double margin_octaves = 1.5 * FW_BAND_SKIRT_OCTAVES;

enum {
    LEAST_FIT_POINTS_PER_POLE = 4,
    MOST_FIT_STRIDE = 4,
};

static double poles_per_octave(const FwGoal *goal)
{
    if (goal->options->poles_per_octave > 0) {
        return goal->options->poles_per_octave;
    }
    return round(fw_clamp(1.5 / fw_fixed_smoothing_octaves(goal->survey),
                          usual_poles_per_octave.low, usual_poles_per_octave.high));
}

static FwSection *place_poles(FwScratch *scratch, const FwGoal *goal, size_t *count)
{
    const double step = exp2(1 / poles_per_octave(goal));
    const double low_hz = goal->survey->band_hz.low / exp2(margin_octaves);
    const double high_hz = fmin(goal->survey->band_hz.high * exp2(margin_octaves),
                                highest_pole_share_of_rate * goal->rate_hz);
    *count = (size_t)lround(log(high_hz / low_hz) / log(step)) + 1;

    FwSection *sections = FW_TAKE(scratch, FwSection, *count);
    for (size_t k = 0; k < *count; k++) {
        const double angle =
            FW_TWO_PI * high_hz / pow(step, (double)(*count - 1 - k)) / goal->rate_hz;
        const double width = pole_width * angle * (step - 1 / step) / 2;
        const double radius = exp(-width / 2);
        sections[k] = (FwSection){.a1 = -2 * radius * cos(angle), .a2 = fw_square(radius)};
    }
    return sections;
}

/** `weights` gets b0 and b1 of each section, and then the gain of the direct path. */
static bool fit_weights(const FwGoal *goal, const FwSection *sections, size_t count,
                        double *weights, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &goal->survey->grid;
    const double *radians = fw_least_phase(&scratch, grid, goal->gain_db);
    const size_t stride = (size_t)fw_clamp(FW_GRID_POINTS_PER_OCTAVE /
                                               (LEAST_FIT_POINTS_PER_POLE * poles_per_octave(goal)),
                                           1, MOST_FIT_STRIDE);
    const size_t points = (grid->count - 1) / stride + 1;
    const size_t rows = 2 * points;
    const size_t columns = 2 * count + 1;

    double complex *matrix = FW_TAKE(&scratch, double complex, (points * columns));
    double complex *wanted = FW_TAKE(&scratch, double complex, points);
    for (size_t point = 0; point < points; point++) {
        const size_t i = grid->count - 1 - point * stride;
        const double complex delay = cexp(-I * FW_TWO_PI * grid->hz[i] / goal->rate_hz);
        const double complex plant = fw_db_to_gain(-goal->gain_db[i]) * cexp(-I * radians[i]);
        for (size_t k = 0; k < count; k++) {
            const double complex through =
                plant / (1 + delay * (sections[k].a1 + delay * sections[k].a2));
            matrix[2 * k * points + point] = through;
            matrix[(2 * k + 1) * points + point] = through * delay;
        }
        matrix[2 * count * points + point] = plant;
        wanted[point] = 1;
    }
    /* The weights are real, so each complex equation is two real ones. */
    return fw_least_squares((double *)matrix, (double *)wanted, rows, columns, weights, error);
}

bool fw_realise_parallel(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    size_t count;
    FwSection *sections = place_poles(&scratch, goal, &count);
    double *weights = FW_TAKE(&scratch, double, 2 * count + 1);
    if (!fit_weights(goal, sections, count, weights, error)) {
        return false;
    }
    for (size_t k = 0; k < count; k++) {
        sections[k].b0 = weights[2 * k];
        sections[k].b1 = weights[2 * k + 1];
    }
    const float direct = (float)weights[2 * count];
    return fw_profile_add(filter, 0, fw_stage_bank(sections, count, (FwFir){&direct, 1}), error);
}
