/*
 * Seen through a window that slides along the response, a damped sinusoid falls at its own rate
 * whatever the window's length. So a long window can part the modes without slowing their decay.
 */
#include "measure/acoustics/modes.h"

#include "base/fft.h"
#include "base/numbers.h"
#include "base/setting.h"
#include "base/statistics.h"
#include "measure/acoustics/line_fit.h"
#include "measure/acoustics/noise_floor.h"

#include <stdlib.h>

static const FwRange searched_hz = {18, 250};
static const FwRange anti_alias_hz = {300, 450};
static const double least_low_rate_hz = 1000;

static const double longest_seconds = 3;
static const double longest_window_seconds = 0.5;
static const double slide_seconds = 0.02;
static const double bin_hz = 0.25;

/** A peak is the highest within this distance, and lies this close to the strongest. */
static const double peak_reach_hz = 3;
static const double weakest_db = -25;

/** A decay is followed for up to the higher fall, and to this far above the last of the response.
 */
static const FwRange fall_db = {12, 30};
static const double floor_margin_db = 8;
static const double noise_reach_hz = 12;
static const double most_error_db = 2;

/** A resonance that is shorter, or has fewer cycles to its decay, is a loudspeaker's. */
static const double shortest_decay_seconds = 0.15;
static const double fewest_cycles = 11;

enum {
    LEAST_FITTED_SLICES = 3
};

/** Spectra of the sliding window, bin after bin. */
typedef struct Slices {
    double window_seconds;
    size_t count;
    size_t bins;
    double *power;
} Slices;

typedef struct LowBand {
    const double *samples; /**< From the arrival on. */
    double rate_hz;
} LowBand;

static LowBand low_band_of(FwScratch *scratch, const FwImpulse *impulse, double seconds)
{
    const size_t frames =
        fw_min_size(impulse->frames, (size_t)impulse->arrival_frames +
                                         fw_seconds_to_frames(seconds, impulse->rate_hz));
    const size_t size = fw_next_power_of_two(frames + frames / 4);
    size_t low_size = size;
    while (impulse->rate_hz * (double)low_size / (double)size >= 2 * least_low_rate_hz) {
        low_size /= 2;
    }
    double complex *bins = fw_fft_float(scratch, impulse->samples, frames, size);
    for (size_t k = 0; k < fw_fft_bins(low_size); k++) {
        const double hz = (double)k * impulse->rate_hz / (double)size;
        bins[k] *=
            fw_raised_cosine((anti_alias_hz.high - hz) / (anti_alias_hz.high - anti_alias_hz.low));
    }
    const double ratio = (double)low_size / (double)size;
    return (LowBand){fw_fft_inverse(scratch, bins, low_size) +
                         (size_t)ceil(impulse->arrival_frames * ratio),
                     impulse->rate_hz * ratio};
}

/** Each response counts alike, by the energy of its first slice. */
static void add_slices(const Slices *slices, const LowBand *low)
{
    FW_SCRATCH(scratch);
    const size_t length = (size_t)(slices->window_seconds * low->rate_hz);
    const size_t size = fw_next_power_of_two((size_t)(low->rate_hz / bin_hz));
    double *windowed = FW_TAKE(&scratch, double, length);
    double first_energy = 0;
    for (size_t slice = 0; slice < slices->count; slice++) {
        FW_SCRATCH(each);
        const double *samples =
            low->samples + fw_seconds_to_frames((double)slice * slide_seconds, low->rate_hz);
        for (size_t n = 0; n < length; n++) {
            windowed[n] = samples[n] * fw_square(sin(M_PI * (double)n / (double)length));
            first_energy += slice == 0 ? fw_square(windowed[n]) : 0;
        }
        const double complex *bins = fw_fft(&each, windowed, length, size);
        for (size_t i = 0; first_energy > 0 && i < slices->bins; i++) {
            const double place = (double)i * bin_hz / low->rate_hz * (double)size;
            const size_t below = (size_t)place;
            const double part = place - (double)below;
            slices->power[i * slices->count + slice] +=
                ((1 - part) * fw_power(bins[below]) + part * fw_power(bins[below + 1])) /
                first_energy;
        }
    }
}

static double first_power(const Slices *slices, size_t bin)
{
    return slices->power[bin * slices->count];
}

static bool is_peak(const Slices *slices, size_t bin)
{
    const size_t reach = (size_t)(peak_reach_hz / bin_hz);
    for (size_t other = bin - reach; other <= bin + reach; other++) {
        if (other != bin && first_power(slices, other) >= first_power(slices, bin)) {
            return false;
        }
    }
    return true;
}

/** Noise fades by chance at one frequency, but not at all that are near it. */
static double last_power_nearby(const Slices *slices, size_t bin)
{
    FW_SCRATCH(scratch);
    const size_t reach = (size_t)(noise_reach_hz / bin_hz);
    double *last = FW_TAKE(&scratch, double, 2 * reach + 1);
    for (size_t i = 0; i <= 2 * reach; i++) {
        last[i] = slices->power[(bin - reach + i + 1) * slices->count - 1];
    }
    return fw_median(last, 2 * reach + 1);
}

/** NAN unless the level falls far enough, and along a line. */
static double decay_seconds(const Slices *slices, size_t bin)
{
    FW_SCRATCH(scratch);
    const double *power = slices->power + bin * slices->count;
    const FwNoiseFloor floor =
        fw_find_noise_floor(&(FwEnergyCurve){power, slices->count, 0, slide_seconds});
    const double noise = fmax(floor.reached ? floor.energy : 0, last_power_nearby(slices, bin));
    const double least =
        fmax(power[0] * fw_db_to_power(-fall_db.high), noise * fw_db_to_power(floor_margin_db));
    double *level_db = FW_TAKE(&scratch, double, slices->count);
    size_t count = 0;
    for (; count < slices->count && power[count] > least; count++) {
        level_db[count] = fw_power_to_db(power[count]);
    }
    if (count < LEAST_FITTED_SLICES) {
        return NAN;
    }
    const FwLineFit line = fw_fit_line(level_db, count);
    const bool is_decay = -line.slope * (double)count >= fall_db.low && line.error <= most_error_db;
    return is_decay ? -60 * slide_seconds / line.slope : NAN;
}

static int by_falling_level(const void *a, const void *b)
{
    const double difference = ((const FwRoomMode *)b)->level_db - ((const FwRoomMode *)a)->level_db;
    return (difference > 0) - (difference < 0);
}

static int by_rising_frequency(const void *a, const void *b)
{
    const double difference = ((const FwRoomMode *)a)->hz - ((const FwRoomMode *)b)->hz;
    return (difference > 0) - (difference < 0);
}

static FwRoomModes pick_modes(const Slices *slices)
{
    FW_SCRATCH(scratch);
    FwRoomMode *found = FW_TAKE(&scratch, FwRoomMode, slices->bins);
    size_t count = 0;
    for (size_t bin = (size_t)(searched_hz.low / bin_hz); (double)bin * bin_hz <= searched_hz.high;
         bin++) {
        const double hz = (double)bin * bin_hz;
        const double seconds = is_peak(slices, bin) ? decay_seconds(slices, bin) : NAN;
        if (seconds >= fmax(shortest_decay_seconds, fewest_cycles / hz)) {
            found[count++] = (FwRoomMode){hz, seconds, fw_power_to_db(first_power(slices, bin))};
        }
    }
    qsort(found, count, sizeof *found, by_falling_level);

    FwRoomModes result = {0};
    for (; result.count < fw_min_size(count, FW_MOST_MODES) &&
           found[result.count].level_db >= found->level_db + weakest_db;
         result.count++) {
        result.modes[result.count] = found[result.count];
        result.modes[result.count].level_db -= found->level_db;
    }
    qsort(result.modes, result.count, sizeof *result.modes, by_rising_frequency);
    return result;
}

FwRoomModes fw_room_modes(const FwImpulse *impulses, size_t count)
{
    FW_SCRATCH(scratch);
    double seconds = longest_seconds;
    for (size_t i = 0; i < count; i++) {
        const double own_seconds = fw_impulse_seconds(&impulses[i]);
        seconds = own_seconds >= FW_SHORTEST_DECAY_SECONDS ? fmin(seconds, own_seconds) : seconds;
    }
    Slices slices = {.window_seconds = fmin(longest_window_seconds, seconds / 2),
                     .bins = (size_t)((searched_hz.high + noise_reach_hz) / bin_hz) + 1};
    slices.count = (size_t)((seconds - slices.window_seconds) / slide_seconds);
    slices.power = FW_TAKE(&scratch, double, slices.bins *slices.count);
    for (size_t i = 0; i < count; i++) {
        FW_SCRATCH(each);
        if (fw_impulse_seconds(&impulses[i]) >= seconds) {
            const LowBand low = low_band_of(&each, &impulses[i], seconds);
            add_slices(&slices, &low);
        }
    }
    return pick_modes(&slices);
}
