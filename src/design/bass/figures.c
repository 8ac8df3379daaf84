#include "design/bass/figures.h"

#include "base/numbers.h"

typedef struct Totals {
    double weight;
    double squared_error;
    double spread;
    double late;
    double energy;
} Totals;

static void add_input(const FwBassProblem *problem, const FwBassCriteria *criteria, size_t i,
                      const FwBassSpectrum *heard, Totals *totals)
{
    FW_SCRATCH(scratch);
    double *means = FW_TAKE(&scratch, double, criteria->band_count);
    double *squares = FW_TAKE(&scratch, double, criteria->band_count);
    for (size_t p = 0; p < problem->position_count; p++) {
        const double weight = problem->weights[p];
        FwBassPowers powers;
        fw_bass_sum_powers(&heard[p], problem->inputs[i].wanted, &powers);
        for (size_t b = 0; b < criteria->band_count; b++) {
            const double error_db =
                fw_power_to_db(fw_bass_band_power(&criteria->bands[b], powers.heard) /
                               fw_bass_band_power(&criteria->bands[b], powers.wanted));
            means[b] += weight * error_db;
            squares[b] += weight * fw_square(error_db);
        }
        const double *samples = fw_bass_decay(&scratch, criteria, &heard[p]);
        const double *late = criteria->times[i * problem->position_count + p].late;
        for (size_t n = 0; n < FW_BASS_SIZE; n++) {
            totals->late += weight * late[n] * fw_square(samples[n]);
            totals->energy += weight * fw_square(samples[n]);
        }
    }
    for (size_t b = 0; b < criteria->band_count; b++) {
        const double weight = criteria->bands[b].weight;
        totals->weight += weight;
        totals->squared_error += weight * squares[b];
        totals->spread += weight * sqrt(fmax(squares[b] - fw_square(means[b]), 0));
    }
}

FwBassFigures fw_bass_figures(const FwBassProblem *problem, const FwBassCriteria *criteria,
                              const FwBassSpectrum *heard)
{
    Totals totals = {0};
    for (size_t i = 0; i < problem->input_count; i++) {
        add_input(problem, criteria, i,
                  heard ? &heard[i * problem->position_count] : problem->inputs[i].plain, &totals);
    }
    return (FwBassFigures){sqrt(totals.squared_error / totals.weight),
                           totals.spread / totals.weight,
                           fw_power_to_db(totals.late / totals.energy)};
}
