#include "measure/acoustics/reverberation.h"

#include "base/numbers.h"
#include "base/setting.h"
#include "measure/acoustics/band_energy.h"
#include "measure/acoustics/line_fit.h"
#include "measure/acoustics/noise_floor.h"

#include <float.h>

const FwRoomFigureName fw_room_figure_names[] = {
    [FW_ROOM_EDT] = {"EDT", "s", 2},  [FW_ROOM_T20] = {"T20", "s", 2},
    [FW_ROOM_T30] = {"T30", "s", 2},  [FW_ROOM_C50] = {"C50", "dB", 1},
    [FW_ROOM_C80] = {"C80", "dB", 1}, [FW_ROOM_D50] = {"D50", "%", 0},
};

const double fw_octave_bands_hz[] = {31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000};

static const double step_seconds = 0.001;
static const double shortest_response_seconds = 0.15;
static const double noise_margin_db = 10;

/** A shorter time than either of these is the filter's own, or a loudspeaker's. */
static const double least_bandwidth_times_time = 8;
static const double shortest_time_seconds = 0.05;

/** The filter spreads the direct sound this many times the inverse of its width ahead. */
static const double spread_periods = 3;

enum {
    LEAST_FITTED_STEPS = 8,
    TAIL_ITERATIONS = 4,
};

/** Schroeder's backward integral from the arrival on, as a share of all the energy. */
typedef struct Decay {
    double *level_db;
    size_t count;
    double range_db; /**< How far it had fallen when the noise, or the file's end, was met. */
} Decay;

/** What an exponential decay of `total`, which has fallen to `last` after `steps`, has left. */
static double tail_energy(double total, double last, double steps)
{
    double time_constant = steps;
    for (size_t i = 0; i < TAIL_ITERATIONS; i++) {
        time_constant = steps / fmax(log(total / (time_constant * last)), 1);
    }
    return last * time_constant;
}

/** Truncated where the noise is met, less the noise, and with the rest of the decay made up. */
static Decay integrate(FwScratch *scratch, const FwEnergyCurve *curve)
{
    const FwNoiseFloor floor = fw_find_noise_floor(curve);
    const double noise = floor.reached ? floor.energy : 0;
    Decay decay = {.count = floor.end - curve->arrival};
    double total = 0;
    for (size_t i = 0; i < floor.end; i++) {
        total += curve->energy[i] - noise;
    }
    if (!(total > 0)) {
        return (Decay){0};
    }
    /* Without a floor, the energy at the end is about twice the mean of what follows. */
    const double last = fmax(floor.reached ? noise : 2 * floor.energy, DBL_MIN);
    double left = tail_energy(total, last, (double)decay.count);
    total += left;
    decay.range_db = -fw_power_to_db(left / total);
    decay.level_db = FW_TAKE(scratch, double, decay.count);
    for (size_t i = decay.count; i-- > 0;) {
        left += curve->energy[curve->arrival + i] - noise;
        decay.level_db[i] = fw_power_to_db(fmax(left, 0) / total);
    }
    return decay;
}

static double decay_seconds(const Decay *decay, FwRange fitted_db, double shortest_seconds)
{
    size_t first = 0;
    while (first < decay->count && decay->level_db[first] > fitted_db.high) {
        first++;
    }
    size_t end = first;
    while (end < decay->count && decay->level_db[end] >= fitted_db.low) {
        end++;
    }
    if (decay->range_db < noise_margin_db - fitted_db.low || end - first < LEAST_FITTED_STEPS) {
        return NAN;
    }
    const double slope_db = fw_fit_line(decay->level_db + first, end - first).slope;
    const double seconds = -60 * step_seconds / slope_db;
    return isfinite(seconds) && seconds >= shortest_seconds ? seconds : NAN;
}

static double late_share(const Decay *decay, double seconds)
{
    const size_t step = (size_t)lround(seconds / step_seconds);
    const double share = step < decay->count ? fw_db_to_power(decay->level_db[step]) : NAN;
    return share < 1 ? share : NAN;
}

static double clarity_db(double late)
{
    return 10 * log10((1 - late) / late);
}

/** Where the loudspeaker is silent, the filter's skirts would give the next band's figures. */
static bool has_own_sound(const FwImpulseSpectrum *spectrum, const FwBandFilter *filter)
{
    const double bin_hz = spectrum->impulse.rate_hz / (double)spectrum->size;
    double inside = 0;
    double outside = 0;
    for (size_t k = 1; k < spectrum->size / 2 && (double)k * bin_hz < 8 * filter->centre_hz; k++) {
        const double gain = fw_band_filter_gain(filter, (double)k * bin_hz);
        *(gain >= 0.5 ? &inside : &outside) += fw_square(gain) * fw_power(spectrum->bins[k]);
    }
    return inside > outside;
}

/** Leaves `figures` alone where it has none to give. */
static void measure_band(const FwImpulseSpectrum *spectrum, double centre_hz,
                         double figures[FW_ROOM_FIGURE_COUNT])
{
    FW_SCRATCH(scratch);
    const FwBandFilter filter = {FW_BAND_FILTER_BUTTERWORTH, centre_hz, centre_hz * M_SQRT1_2};
    if (centre_hz * M_SQRT2 > spectrum->impulse.rate_hz / 2 || !has_own_sound(spectrum, &filter)) {
        return;
    }
    const size_t early = 1 + (size_t)(spread_periods / filter.width_hz / step_seconds);
    const FwTimeSteps steps = {-(double)early * step_seconds, step_seconds,
                               early +
                                   (size_t)(fw_impulse_seconds(&spectrum->impulse) / step_seconds)};
    const Decay decay =
        integrate(&scratch, &(FwEnergyCurve){fw_band_energy(&scratch, spectrum, &filter, steps),
                                             steps.count, early, step_seconds});

    const double shortest =
        fmax(least_bandwidth_times_time / filter.width_hz, shortest_time_seconds);
    figures[FW_ROOM_EDT] = decay_seconds(&decay, (FwRange){-10, 0}, shortest);
    figures[FW_ROOM_T20] = decay_seconds(&decay, (FwRange){-25, -5}, shortest);
    figures[FW_ROOM_T30] = decay_seconds(&decay, (FwRange){-35, -5}, shortest);
    if (isfinite(figures[FW_ROOM_EDT]) || isfinite(figures[FW_ROOM_T20])) {
        figures[FW_ROOM_C50] = clarity_db(late_share(&decay, 0.05));
        figures[FW_ROOM_C80] = clarity_db(late_share(&decay, 0.08));
        figures[FW_ROOM_D50] = 100 * (1 - late_share(&decay, 0.05));
    }
}

static void add_response(const FwImpulse *impulse, FwReverberation *sums, FwReverberation *counts)
{
    FW_SCRATCH(scratch);
    const FwImpulseSpectrum spectrum = fw_impulse_spectrum(&scratch, impulse);
    for (size_t band = 0; band < FW_OCTAVE_BANDS; band++) {
        double figures[FW_ROOM_FIGURE_COUNT] = {NAN, NAN, NAN, NAN, NAN, NAN};
        measure_band(&spectrum, fw_octave_bands_hz[band], figures);
        for (size_t f = 0; f < FW_ROOM_FIGURE_COUNT; f++) {
            if (isfinite(figures[f])) {
                sums->figure[f][band] += figures[f];
                counts->figure[f][band]++;
            }
        }
    }
}

FwReverberation fw_reverberation(const FwImpulse *impulses, size_t count)
{
    FwReverberation mean = {0};
    FwReverberation counts = {0};
    for (size_t i = 0; i < count; i++) {
        if (fw_impulse_seconds(&impulses[i]) >= shortest_response_seconds) {
            add_response(&impulses[i], &mean, &counts);
        }
    }
    for (size_t f = 0; f < FW_ROOM_FIGURE_COUNT; f++) {
        for (size_t band = 0; band < FW_OCTAVE_BANDS; band++) {
            const double given = counts.figure[f][band];
            mean.figure[f][band] = given > 0 ? mean.figure[f][band] / given : NAN;
        }
    }
    return mean;
}

bool fw_reverberation_is_known(const FwReverberation *reverberation)
{
    for (size_t band = 0; band < FW_OCTAVE_BANDS; band++) {
        if (isfinite(reverberation->figure[FW_ROOM_EDT][band]) ||
            isfinite(reverberation->figure[FW_ROOM_T20][band])) {
            return true;
        }
    }
    return false;
}
