#include "design/bass/cost.h"

#include "base/numbers.h"

#include <string.h>

static const double ceiling_price = 20;
/** Above this, loudspeakers that stand apart cannot be in phase at every position. */
static const double mixed_below_hz = 1.05 * FW_BASS_TOP_HZ;

FwBassCost fw_bass_cost_new(FwScratch *scratch, const FwBassProblem *problem)
{
    const size_t pairs = problem->input_count * problem->position_count;
    return (FwBassCost){
        .problem = problem,
        .criteria = fw_bass_criteria_new(scratch, problem),
        .heard = FW_TAKE(scratch, FwBassSpectrum, pairs),
        .pull = FW_TAKE(scratch, FwBassSpectrum, pairs),
        .drives = FW_TAKE(scratch, FwBassSpectrum, problem->route_count),
        .back = FW_TAKE(scratch, FwBassSpectrum, problem->route_count),
    };
}

/** Fills in the input's drives and what is heard of it, and gives the cost of restraint. */
static double play(const FwBassCost *cost, size_t i, const double *taps)
{
    const FwBassProblem *problem = cost->problem;
    const FwBassInput *input = &problem->inputs[i];
    FwBassSpectrum *heard = &cost->heard[i * problem->position_count];
    memset(heard, 0, problem->position_count * sizeof *heard);
    double total = 0;
    for (size_t r = 0; r < input->route_count; r++) {
        FW_SCRATCH(scratch);
        const FwBassRoute *route = &input->routes[r];
        const size_t index = input->first_route + r;
        double complex *drive = cost->drives[index].at;
        double complex *bins =
            fw_fft(&scratch, taps + index * FW_BASS_TAPS, FW_BASS_TAPS, FW_BASS_SIZE);
        for (size_t k = 0; k < FW_BASS_BINS; k++) {
            const double price = cost->criteria->breadth[k] * route->restraint[k];
            total += price * fw_power(bins[k]);
            cost->back[index].at[k] = 2 * price * bins[k];
            drive[k] = route->fixed.at[k] + route->low_pass.at[k] * bins[k];
            bins[k] = route->gain * drive[k];
        }
        for (size_t p = 0; p < problem->position_count; p++) {
            for (size_t k = 0; k < FW_BASS_HEARD_BINS; k++) {
                heard[p].at[k] += route->responses[p].at[k] * bins[k];
            }
        }
    }
    return total;
}

/** Bands that begin above `top_hz` are left out. Adds the gradient to `pull`. */
static double level_cost(const FwBassCost *cost, const FwBassSpectrum *heard, const double *wanted,
                         double top_hz, double price, FwBassSpectrum *pull)
{
    const FwBassCriteria *criteria = cost->criteria;
    FwBassPowers powers;
    double steps[FW_BASS_BINS] = {0};
    fw_bass_sum_powers(heard, wanted, &powers);
    double total = 0;
    for (size_t b = 0; b < criteria->band_count && fw_bass_hz(criteria->bands[b].first) < top_hz;
         b++) {
        const FwBassBand *band = &criteria->bands[b];
        const double sum = fw_bass_band_power(band, powers.heard);
        const double error = log(sum / fw_bass_band_power(band, powers.wanted));
        total += price * band->weight * fw_square(error);
        const double slope = 4 * price * band->weight * error / sum;
        steps[band->first] += slope;
        steps[band->end] -= slope;
    }
    double slope = 0;
    for (size_t k = 0; k < FW_BASS_HEARD_BINS; k++) {
        slope += steps[k];
        pull->at[k] += slope * heard->at[k];
    }
    return total;
}

static double waveform_cost(const FwBassCost *cost, size_t pair, double price)
{
    double total = 0;
    for (size_t k = 0; price > 0 && k < FW_BASS_HEARD_BINS; k++) {
        const double complex miss =
            cost->heard[pair].at[k] - cost->criteria->times[pair].impulse.at[k];
        total += 2 * price * cost->criteria->density[k] * fw_power(miss);
        cost->pull[pair].at[k] += 4 * price * cost->criteria->density[k] * miss;
    }
    return total;
}

static double time_cost(const FwBassCost *cost, size_t pair, double weight)
{
    FW_SCRATCH(scratch);
    double *samples = fw_bass_decay(&scratch, cost->criteria, &cost->heard[pair]);
    const double *late = cost->criteria->times[pair].late;
    const double *early = cost->criteria->times[pair].early;
    double total = 0;
    for (size_t n = 0; n < FW_BASS_SIZE; n++) {
        const double price = weight * (cost->prices.late * late[n] + cost->prices.early * early[n]);
        total += price * fw_square(samples[n]);
        samples[n] *= 4 * price / FW_BASS_SIZE;
    }
    const double complex *bins = fw_fft(&scratch, samples, FW_BASS_SIZE, FW_BASS_SIZE);
    for (size_t k = 0; k < FW_BASS_HEARD_BINS; k++) {
        cost->pull[pair].at[k] += conj(cost->criteria->decay_band.at[k]) * bins[k];
    }
    return total;
}

static double mix_cost(const FwBassCost *cost, const FwBassMix *mix, size_t p)
{
    const FwBassProblem *problem = cost->problem;
    const double share = 1.0 / __builtin_popcountll(mix->inputs);
    FwBassSpectrum heard = {0};
    FwBassSpectrum pull = {0};
    double wanted[FW_BASS_BINS] = {0};
    for (size_t i = 0; i < problem->input_count; i++) {
        for (size_t k = 0; mix->inputs >> i & 1U && k < FW_BASS_HEARD_BINS; k++) {
            heard.at[k] += share * cost->heard[i * problem->position_count + p].at[k];
            wanted[k] += share * problem->inputs[i].wanted[k];
        }
    }
    const double total = level_cost(cost, &heard, wanted, mixed_below_hz,
                                    cost->prices.level * mix->weight * problem->weights[p], &pull);
    for (size_t i = 0; i < problem->input_count; i++) {
        for (size_t k = 0; mix->inputs >> i & 1U && k < FW_BASS_HEARD_BINS; k++) {
            cost->pull[i * problem->position_count + p].at[k] += share * pull.at[k];
        }
    }
    return total;
}

/** The cost of a route's drive, and the whole gradient of its taps. */
static double route_cost(const FwBassCost *cost, size_t i, size_t r, double *gradient)
{
    FW_SCRATCH(scratch);
    const FwBassProblem *problem = cost->problem;
    const FwBassRoute *route = &problem->inputs[i].routes[r];
    const size_t index = problem->inputs[i].first_route + r;
    const double complex *drive = cost->drives[index].at;
    FwBassSpectrum *back = &cost->back[index];
    FwBassSpectrum pull = {0};
    for (size_t p = 0; p < problem->position_count; p++) {
        const double complex *heard_pull = cost->pull[i * problem->position_count + p].at;
        for (size_t k = 0; k < FW_BASS_HEARD_BINS; k++) {
            pull.at[k] += conj(route->responses[p].at[k]) * heard_pull[k];
        }
    }
    double total = 0;
    for (size_t k = 0; k < FW_BASS_HEARD_BINS; k++) {
        const double power = fw_power(drive[k]);
        const double price = cost->criteria->breadth[k] * route->effort[k] +
                             cost->criteria->density[k] * route->doubt[k];
        double slope = price;
        total += price * power;
        const double ceiling = route->ceiling[k];
        if (power > ceiling && ceiling > 0) {
            const double over = sqrt(power / ceiling);
            total += ceiling_price * cost->criteria->breadth[k] * fw_square(over - 1);
            slope += ceiling_price * cost->criteria->breadth[k] * (over - 1) / (over * ceiling);
        }
        back->at[k] +=
            conj(route->low_pass.at[k]) * (route->gain * pull.at[k] + 2 * slope * drive[k]);
    }
    /* An inverse transform counts every bin twice but these. */
    back->at[0] *= 2;
    back->at[FW_BASS_BINS - 1] *= 2;
    const double *samples = fw_fft_inverse(&scratch, back->at, FW_BASS_SIZE);
    for (size_t n = 0; n < FW_BASS_TAPS; n++) {
        gradient[index * FW_BASS_TAPS + n] = samples[n] * FW_BASS_SIZE / 2;
    }
    return total;
}

double fw_bass_cost(const FwBassCost *cost, const double *taps, double *gradient)
{
    const FwBassProblem *problem = cost->problem;
    const size_t positions = problem->position_count;
    memset(cost->pull, 0, problem->input_count * positions * sizeof *cost->pull);
    double total = 0;
    for (size_t i = 0; i < problem->input_count; i++) {
        total += play(cost, i, taps);
    }
    for (size_t p = 0; p < positions; p++) {
        const double weight = problem->weights[p];
        for (size_t i = 0; weight > 0 && i < problem->input_count; i++) {
            const size_t pair = i * positions + p;
            total += level_cost(cost, &cost->heard[pair], problem->inputs[i].wanted, INFINITY,
                                weight * cost->prices.level, &cost->pull[pair]) +
                     waveform_cost(cost, pair, weight * cost->prices.waveform) +
                     time_cost(cost, pair, weight);
        }
        for (size_t m = 0; weight > 0 && m < problem->mix_count; m++) {
            total += mix_cost(cost, &problem->mixes[m], p);
        }
    }
    for (size_t i = 0; i < problem->input_count; i++) {
        for (size_t r = 0; r < problem->inputs[i].route_count; r++) {
            total += route_cost(cost, i, r, gradient);
        }
    }
    return total;
}
