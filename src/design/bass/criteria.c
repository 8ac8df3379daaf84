#include "design/bass/criteria.h"

#include "design/analysis/grid.h"

enum {
    BANDS_PER_OCTAVE = 24,
    MOST_BANDS = 5 * BANDS_PER_OCTAVE,
};

static const double band_octaves = 1.0 / 12;
static const FwRange banded_hz = {12, 240};
/** Bass under the first of these is more felt than heard, and counts for `deep_share`. */
static const FwRange deep_hz = {20, 30};
static const double deep_share = 0.25;
/** Above the bass, level still counts for this much, so that there is no step to the method's. */
static const double handover_share = 0.2;
static const double decay_corner_hz = 25;

/** From the arrival: sound counts as late, or as early, more and more between these times. */
static const FwRange late_seconds = {0.06, 0.12};
static const FwRange early_seconds = {0, -0.025};
/** The part of the transform's circle of time that lies before the arrival. */
static const double before_seconds = 0.2;

static double emphasis(const FwBassProblem *problem, double hz)
{
    const double deep = fw_octave_ramp(hz, deep_hz.high, deep_hz.low);
    const double played = fw_octave_ramp(hz, 0.7 * problem->bottom_hz, 1.2 * problem->bottom_hz);
    const double bass = fw_octave_ramp(hz, 1.15 * FW_BASS_TOP_HZ, FW_BASS_TOP_HZ);
    const double handover = fw_octave_ramp(hz, banded_hz.high, 0.75 * banded_hz.high);
    return (1 - (1 - deep_share) * deep) * played *
           ((1 - handover_share) * bass + handover_share * handover);
}

static void make_bands(FwScratch *scratch, const FwBassProblem *problem, FwBassCriteria *criteria)
{
    const double half_width = exp2(band_octaves / 2);
    const double octaves = log2(FW_BASS_TOP_HZ / deep_hz.high);
    criteria->bands = FW_TAKE(scratch, FwBassBand, MOST_BANDS);
    for (size_t b = 0; b < MOST_BANDS; b++) {
        const double hz = banded_hz.low * exp2((double)b / BANDS_PER_OCTAVE);
        const double bin = hz / fw_bass_hz(1);
        const FwBassBand band = {(size_t)lround(bin / half_width),
                                 (size_t)lround(bin * half_width) + 1,
                                 emphasis(problem, hz) / (octaves * BANDS_PER_OCTAVE)};
        if (band.weight > 0) {
            criteria->bands[criteria->band_count++] = band;
        }
    }
    const double bin_share = fw_bass_hz(1) / (M_LN2 * octaves);
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        const double hz = fw_bass_hz(k);
        criteria->breadth[k] = bin_share / fmax(hz, deep_hz.high);
        criteria->density[k] = k > 0 ? emphasis(problem, hz) * bin_share / hz : 0;
    }
}

static FwBassSpectrum make_decay_band(void)
{
    FwBassSpectrum band = fw_bass_low_pass(FW_REACH_BASS);
    double energy = 0;
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        const double complex s = I * fw_bass_hz(k) / decay_corner_hz;
        band.at[k] *= s * s / (s * s + M_SQRT2 * s + 1);
        energy += 2 * fw_power(band.at[k]) / FW_BASS_SIZE;
    }
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        band.at[k] /= sqrt(energy);
    }
    return band;
}

static double ramp(double value, FwRange range)
{
    return fw_raised_cosine((value - range.low) / (range.high - range.low));
}

/** -1 if the main loudspeakers' direct sound is inverted, as with some microphones it is. */
static double polarity(const FwBassProblem *problem)
{
    double agreement = 0;
    for (size_t i = 0; i < problem->input_count; i++) {
        const FwBassInput *input = &problem->inputs[i];
        for (size_t p = 0; p < problem->position_count; p++) {
            for (size_t k = FW_BASS_HEARD_BINS / 3; k < FW_BASS_HEARD_BINS; k++) {
                double complex heard = 0;
                for (size_t r = 0; r < input->route_count; r++) {
                    const FwBassRoute *route = &input->routes[r];
                    heard += route->gain * route->fixed.at[k] * route->responses[p].at[k];
                }
                agreement += problem->weights[p] *
                             creal(heard * fw_delay_at(fw_bass_hz(k), -input->arrival_seconds[p]));
            }
        }
    }
    return agreement < 0 ? -1 : 1;
}

static void make_times(const FwBassProblem *problem, const FwBassInput *input, size_t p,
                       double sign, FwBassTimes *times)
{
    const double circle_seconds = (double)FW_BASS_SIZE / FW_BASS_RATE_HZ;
    for (size_t n = 0; n < FW_BASS_SIZE; n++) {
        double seconds = (double)n / FW_BASS_RATE_HZ - input->arrival_seconds[p];
        seconds -= circle_seconds * floor((seconds + before_seconds) / circle_seconds);
        times->late[n] = ramp(seconds, late_seconds);
        times->early[n] = fw_square(ramp(seconds, early_seconds));
    }
    /* All inputs aim for one time at a position, so that they start out in phase. */
    double common_seconds = 0;
    for (size_t i = 0; i < problem->input_count; i++) {
        common_seconds += problem->inputs[i].arrival_seconds[p] / (double)problem->input_count;
    }
    for (size_t k = 1; k < FW_BASS_BINS; k++) {
        const double hz = fw_bass_hz(k);
        const double complex roll_off = fw_high_pass_at(hz, problem->corner_hz);
        times->impulse.at[k] =
            sign * input->wanted[k] * roll_off / cabs(roll_off) * fw_delay_at(hz, common_seconds);
    }
}

const FwBassCriteria *fw_bass_criteria_new(FwScratch *scratch, const FwBassProblem *problem)
{
    FwBassCriteria *criteria = FW_TAKE(scratch, FwBassCriteria, 1);
    make_bands(scratch, problem, criteria);
    criteria->decay_band = make_decay_band();
    criteria->times = FW_TAKE(scratch, FwBassTimes, problem->input_count * problem->position_count);
    const double sign = polarity(problem);
    for (size_t i = 0; i < problem->input_count; i++) {
        for (size_t p = 0; p < problem->position_count; p++) {
            make_times(problem, &problem->inputs[i], p, sign,
                       &criteria->times[i * problem->position_count + p]);
        }
    }
    return criteria;
}

double *fw_bass_decay(FwScratch *scratch, const FwBassCriteria *criteria,
                      const FwBassSpectrum *heard)
{
    FwBassSpectrum banded;
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        banded.at[k] = heard->at[k] * criteria->decay_band.at[k];
    }
    return fw_fft_inverse(scratch, banded.at, FW_BASS_SIZE);
}

void fw_bass_sum_powers(const FwBassSpectrum *heard, const double *wanted, FwBassPowers *powers)
{
    powers->heard[0] = powers->wanted[0] = 0;
    for (size_t k = 0; k < FW_BASS_HEARD_BINS; k++) {
        powers->heard[k + 1] = powers->heard[k] + fw_power(heard->at[k]);
        powers->wanted[k + 1] = powers->wanted[k] + fw_square(wanted[k]);
    }
}
