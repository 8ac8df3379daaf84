#include "design/system/polarity_cues.h"

#include "base/fft.h"
#include "design/analysis/band.h"
#include "engine/profile/fir.h"
#include "engine/profile/response.h"

enum {
    MOST_SEATS = 5,
    COMPARED_POINTS = 96,
    LAGS_PER_CYCLE = 8,
};

/* A minimum-phase driver's sound starts with its own sign, whatever its filters do later. */
static const double onset_low_pass_hz = 300;
static const double onset_least_rate_hz = 6000;
static const double onset_share_of_peak = 0.15;
static const double longest_rise_seconds = 0.08;
/** Before that, this long a stretch must stay under half the onset's height. */
static const double quiet_seconds = 0.03;
static const double least_crossover_gain = 1e-4;
static const double clear_onset = 0.7;

/* Two loudspeakers' direct sounds are compared over this many octaves, below a top. */
static const double compared_octaves = 4;
static const double usual_top_hz = 6000;
static const double least_tweeter_octaves = 3;
/** The least peak over trough that counts as whole likeness. */
static const double least_contrast = 0.4;

/** The sign of the first swing, or 0 if noise hides it. `sound` is circular, and `size` a power of
 * two. */
static double first_swing(const double *sound, size_t size, double rate_hz)
{
    size_t peak = 0;
    for (size_t n = 0; n < size; n++) {
        peak = fabs(sound[n]) > fabs(sound[peak]) ? n : peak;
    }
    const double height = onset_share_of_peak * fabs(sound[peak]);
    const size_t rise = fw_seconds_to_frames(longest_rise_seconds, rate_hz);
    for (size_t back = rise + fw_seconds_to_frames(quiet_seconds, rate_hz); back > 0; back--) {
        const double sample = sound[(peak + size - back) & (size - 1)];
        if (back > rise && fabs(sample) > height / 2) {
            return 0;
        }
        if (fabs(sample) >= height) {
            return copysign(1, sample);
        }
    }
    return 0;
}

/** A causal low-pass, and the all-pass that turns the crossover into its minimum-phase form. */
static double complex *onset_filter(FwScratch *scratch, const FwSeats *seats,
                                    const FwProfile *crossover, size_t bins)
{
    FW_SCRATCH(own);
    const double complex *through =
        fw_profile_spectrum(&own, crossover, 0, FW_ALL_STAGES, seats->size);
    double *gain = FW_TAKE(&own, double, seats->bins);
    for (size_t k = 0; k < seats->bins; k++) {
        gain[k] = fmax(sqrt(fw_power(through[k])), least_crossover_gain);
    }
    const double complex *least =
        crossover->outputs->stage_count ? fw_minimum_phase(&own, gain, seats->size) : through;
    double complex *filter = FW_TAKE(scratch, double complex, bins);
    for (size_t k = 0; k < bins; k++) {
        const double complex pole = 1 + I * fw_seats_hz(seats, k) / onset_low_pass_hz;
        filter[k] = least[k] * conj(through[k]) / fw_square(gain[k]) / (pole * pole);
    }
    return filter;
}

double fw_onset_sign(const FwSeats *seats, const FwProfile *crossover, size_t output)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_min_size(
        seats->size, fw_next_power_of_two((size_t)(onset_least_rate_hz / fw_seats_hz(seats, 1))));
    const double complex *filter = onset_filter(&scratch, seats, crossover, fw_fft_bins(size));
    double complex *bins = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    double sum = 0;
    double total = 0;
    for (size_t p = 0; p < fw_seats_count(seats, fw_set_of(output)); p++) {
        FW_SCRATCH(own);
        for (size_t k = 0; k < size / 2; k++) {
            bins[k] = filter[k] * seats->spectra[output][p][k];
        }
        const double weight = fw_seats_weight(seats, fw_set_of(output), p);
        sum +=
            weight * first_swing(fw_fft_inverse(&own, bins, size), size, fw_seats_hz(seats, size));
        total += weight;
    }
    return fabs(sum) >= clear_onset * total ? copysign(1, sum) : 0;
}

/** The spectrum of what comes within a cycle of the lowest frequency, timed from the arrival. */
static void direct_sound(const FwMeasurement *take, const double *hz, double complex *response)
{
    FW_SCRATCH(scratch);
    const double rate_hz = take->response.rate_hz;
    const double arrival = fw_measurement_arrival_frames(take);
    const double reach = rate_hz / hz[0];
    const size_t first = (size_t)fmax(arrival - reach, 0);
    const size_t count = fw_min_size((size_t)(arrival + reach) + 1, take->response.frames) - first;
    float *taps = FW_TAKE(&scratch, float, count);
    for (size_t n = 0; n < count; n++) {
        const double distance = fabs((double)(first + n) - arrival) / reach;
        taps[n] =
            fw_measurement_impulse(take)[first + n] * (float)fw_raised_cosine(2 - 2 * distance);
    }
    for (size_t i = 0; i < COMPARED_POINTS; i++) {
        response[i] = fw_fir_response((FwFir){taps, count}, hz[i], rate_hz) *
                      cexp(I * FW_TWO_PI * hz[i] * (arrival - (double)first) / rate_hz);
    }
}

/** The highest peak of the correlation that has these phases, less its deepest trough. */
static double peak_over_trough(const double *radians, const double *hz)
{
    const double step_seconds = 1 / (LAGS_PER_CYCLE * hz[COMPARED_POINTS - 1]);
    const int lags = (int)(0.5 / hz[0] / step_seconds);
    FwRange extremes = {0, 0};
    for (int lag = -lags; lag <= lags; lag++) {
        double sum = 0;
        for (size_t i = 0; i < COMPARED_POINTS; i++) {
            sum += cos(radians[i] + FW_TWO_PI * hz[i] * lag * step_seconds);
        }
        extremes = (FwRange){fmin(extremes.low, sum), fmax(extremes.high, sum)};
    }
    return (extremes.high + extremes.low) / COMPARED_POINTS;
}

static double likeness_at(const FwMeasurement *a, const FwMeasurement *b, const double *hz)
{
    double complex one[COMPARED_POINTS];
    double complex other[COMPARED_POINTS];
    direct_sound(a, hz, one);
    direct_sound(b, hz, other);
    double radians[COMPARED_POINTS] = {0};
    const double of_equals = fmax(peak_over_trough(radians, hz), least_contrast);
    for (size_t i = 0; i < COMPARED_POINTS; i++) {
        radians[i] = carg(one[i] * conj(other[i]));
    }
    return peak_over_trough(radians, hz) / of_equals;
}

FwRange fw_likeness_band(const FwSystem *system, const FwSeats *seats, FwSet outputs)
{
    FwRange band_hz = {0, INFINITY};
    FW_EACH (n, outputs) {
        const FwSystemOutput *output = &system->outputs[n];
        const FwMeasurement *take = seats->loudspeakers[n].positions[0];
        const double top_hz =
            output->low_pass_hz > 0
                ? output->low_pass_hz
                : fmax(usual_top_hz, output->high_pass_hz * exp2(least_tweeter_octaves));
        band_hz = fw_range_overlap(band_hz, (FwRange){output->high_pass_hz, top_hz});
        band_hz = fw_range_overlap(band_hz, (FwRange){take->low_hz, 0.8 * take->high_hz});
    }
    return (FwRange){fmax(band_hz.low, band_hz.high / exp2(compared_octaves)), band_hz.high};
}

/** The mean likeness over the seats: of `a` to `b`, or with FW_NONE to `model`. */
static double mean_likeness(const FwSystem *system, const FwSeats *seats, size_t a, size_t b,
                            const FwMeasurement *model)
{
    const FwSet both = fw_set_of(a) | fw_set_of(b);
    const FwRange band_hz = fw_likeness_band(system, seats, both);
    if (!fw_band_is_workable(band_hz)) {
        return 0;
    }
    double hz[COMPARED_POINTS];
    for (size_t i = 0; i < COMPARED_POINTS; i++) {
        hz[i] = band_hz.low * pow(band_hz.high / band_hz.low, (double)i / (COMPARED_POINTS - 1));
    }
    double sum = 0;
    double total = 0;
    for (size_t p = 0; p < fw_min_size(fw_seats_count(seats, both), MOST_SEATS); p++) {
        const double weight = fw_seats_weight(seats, both, p);
        const FwMeasurement *other = b == FW_NONE ? model : seats->loudspeakers[b].positions[p];
        sum += weight * likeness_at(seats->loudspeakers[a].positions[p], other, hz);
        total += weight;
    }
    return total > 0 ? sum / total : 0;
}

double fw_likeness(const FwSystem *system, const FwSeats *seats, size_t a, size_t b)
{
    return mean_likeness(system, seats, a, b, NULL);
}

double fw_likeness_to_crossover(const FwSystem *system, const FwSeats *seats,
                                const FwProfile *crossover, size_t output)
{
    FW_SCRATCH(scratch);
    const FwFir fir = fw_profile_as_fir(&scratch, crossover, 0, FW_ALL_STAGES);
    FwMeasurement *model =
        fw_measurement_from_samples(fir.taps, fir.count, crossover->rate_hz, NULL);
    const double likeness = model ? mean_likeness(system, seats, output, FW_NONE, model) : 0;
    fw_measurement_free(model);
    return likeness;
}
