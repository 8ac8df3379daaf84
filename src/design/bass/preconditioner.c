#include "design/bass/preconditioner.h"

#include "base/numbers.h"

enum {
    /** Neighbouring bins share a matrix: filters of this length cannot tell them apart. */
    BINS_PER_MATRIX = FW_BASS_SIZE / FW_BASS_TAPS,
    MATRICES = (FW_BASS_BINS + BINS_PER_MATRIX - 1) / BINS_PER_MATRIX,
};

/** Stands in for the ceilings and for the ends of the filters, which no single bin shows. */
static const double damping = 0.3;
/** The part of a filter's span that counts as early. */
static const double early_share = 0.1;

struct FwBassPreconditioner {
    const FwBassProblem *problem;
    /** By input: lower Cholesky factors, a row after a row, with their diagonals inverted. */
    double complex **factors;
};

/** Adds one bin's normal equations to the lower half of `matrix`. */
static void add_bin(const FwBassCost *cost, const FwBassInput *input, size_t k,
                    double complex *matrix)
{
    const FwBassPrices *prices = &cost->prices;
    const size_t count = input->route_count;
    const double heard_price = 2 * cost->criteria->density[k] * (prices->level + prices->waveform) +
                               (prices->late + early_share * prices->early) *
                                   fw_power(cost->criteria->decay_band.at[k]) / FW_BASS_SIZE;
    for (size_t p = 0; p < cost->problem->position_count; p++) {
        double complex paths[FW_MAX_CHANNELS];
        for (size_t r = 0; r < count; r++) {
            const FwBassRoute *route = &input->routes[r];
            paths[r] = route->gain * route->responses[p].at[k] * route->low_pass.at[k];
            const double complex weighted =
                heard_price * cost->problem->weights[p] * conj(paths[r]);
            for (size_t s = 0; s <= r; s++) {
                matrix[r * count + s] += weighted * paths[s];
            }
        }
    }
    for (size_t r = 0; r < count; r++) {
        const FwBassRoute *route = &input->routes[r];
        const double drive_price = cost->criteria->breadth[k] * route->effort[k] +
                                   cost->criteria->density[k] * route->doubt[k];
        matrix[r * count + r] += drive_price * fw_power(route->low_pass.at[k]) +
                                 cost->criteria->breadth[k] * (route->restraint[k] + damping);
    }
}

static void factorise(double complex *matrix, size_t count)
{
    for (size_t r = 0; r < count; r++) {
        double complex *row = &matrix[r * count];
        for (size_t s = 0; s <= r; s++) {
            const double complex *other = &matrix[s * count];
            for (size_t t = 0; t < s; t++) {
                row[s] -= row[t] * conj(other[t]);
            }
            row[s] = s < r ? row[s] * creal(other[s]) : 1 / sqrt(creal(row[s]));
        }
    }
}

static void substitute(const double complex *factor, size_t count, double complex *values)
{
    for (size_t r = 0; r < count; r++) {
        double complex value = values[r];
        for (size_t s = 0; s < r; s++) {
            value -= factor[r * count + s] * values[s];
        }
        values[r] = value * creal(factor[r * count + r]);
    }
    for (size_t r = count; r-- > 0;) {
        values[r] *= creal(factor[r * count + r]);
        for (size_t s = 0; s < r; s++) {
            values[s] -= conj(factor[r * count + s]) * values[r];
        }
    }
}

FwBassPreconditioner *fw_bass_preconditioner_new(FwScratch *scratch, const FwBassCost *cost)
{
    const FwBassProblem *problem = cost->problem;
    FwBassPreconditioner *preconditioner = FW_TAKE(scratch, FwBassPreconditioner, 1);
    preconditioner->problem = problem;
    preconditioner->factors = FW_TAKE(scratch, double complex *, problem->input_count);
    for (size_t i = 0; i < problem->input_count; i++) {
        const FwBassInput *input = &problem->inputs[i];
        const size_t size = input->route_count * input->route_count;
        preconditioner->factors[i] = FW_TAKE(scratch, double complex, MATRICES *size);
        for (size_t m = 0; m < MATRICES; m++) {
            double complex *matrix = &preconditioner->factors[i][m * size];
            for (size_t k = m * BINS_PER_MATRIX; k < (m + 1) * BINS_PER_MATRIX; k++) {
                add_bin(cost, input, fw_min_size(k, FW_BASS_BINS - 1), matrix);
            }
            factorise(matrix, input->route_count);
        }
    }
    return preconditioner;
}

void fw_bass_precondition(const FwBassPreconditioner *preconditioner, const double *gradient,
                          double *step)
{
    const FwBassProblem *problem = preconditioner->problem;
    for (size_t i = 0; i < problem->input_count; i++) {
        FW_SCRATCH(scratch);
        const size_t count = problem->inputs[i].route_count;
        const size_t first = problem->inputs[i].first_route * FW_BASS_TAPS;
        double complex *bins[FW_MAX_CHANNELS];
        for (size_t r = 0; r < count; r++) {
            bins[r] =
                fw_fft(&scratch, gradient + first + r * FW_BASS_TAPS, FW_BASS_TAPS, FW_BASS_SIZE);
        }
        for (size_t k = 0; k < FW_BASS_BINS; k++) {
            double complex values[FW_MAX_CHANNELS];
            for (size_t r = 0; r < count; r++) {
                values[r] = bins[r][k];
            }
            substitute(&preconditioner->factors[i][k / BINS_PER_MATRIX * count * count], count,
                       values);
            for (size_t r = 0; r < count; r++) {
                bins[r][k] = values[r];
            }
        }
        for (size_t r = 0; r < count; r++) {
            const double *samples = fw_fft_inverse(&scratch, bins[r], FW_BASS_SIZE);
            for (size_t n = 0; n < FW_BASS_TAPS; n++) {
                step[first + r * FW_BASS_TAPS + n] = samples[n] * BINS_PER_MATRIX / FW_BASS_SIZE;
            }
        }
    }
}
