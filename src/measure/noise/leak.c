#include "measure/noise/leak.h"

#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/checks/snr.h"

#include <string.h>

/** Smoothing this long stills the ringing of converters, which a leak has too. */
static const double smoothing_seconds = 0.2e-3;

/** The silence after a leak: from the end of the smoothing to half a metre of flight. */
static const FwRange gap_seconds = {0.4e-3, 1.5e-3};

/** The bass roll-off of a loudspeaker leaves more than this of its peak in that gap. */
static const double most_gap_share = 0.016;

/** A peak is this many times the noise's RMS. */
static const double clear_ratio = 8;

/** The first arrival and the strongest one after it, in the smoothed response. */
typedef struct Arrivals {
    size_t first;
    size_t later;
    bool is_bare;     /**< The first is over at once. */
    bool has_later;   /**< Something follows it, after a silence. */
    bool is_louder;   /**< The later one is the higher. */
    bool is_distinct; /**< It stands above what follows it, as a direct sound does. */
    bool is_shaped;   /**< It has the undershoot of a high-pass. */
} Arrivals;

static float *smoothed(FwScratch *scratch, const float *taps, size_t frames, double rate_hz)
{
    const size_t reach = fw_max_size(fw_seconds_to_frames(smoothing_seconds / 2, rate_hz), 2);
    float *smooth = FW_TAKE(scratch, float, frames);
    for (size_t k = 1; k < 2 * reach; k++) {
        const float weight = (float)(1 - cos(M_PI * (double)k / (double)reach));
        for (size_t n = reach; n + reach < frames; n++) {
            smooth[n] += weight * taps[n + k - reach];
        }
    }
    return smooth;
}

/** The RMS of the lead's changes over `lag` frames, to which rumble and a leak in it add little. */
static double noise_before(const float *smooth, size_t lead_frames, size_t lag)
{
    const double median_of_gaussian = 0.675;
    FW_SCRATCH(scratch);
    const size_t count = lead_frames / 2;
    double *sizes = FW_TAKE(&scratch, double, count);
    for (size_t n = 0; n < count; n++) {
        const float *at = smooth + lead_frames / 3 + n;
        sizes[n] = fabsf(at[lag] - at[0]);
    }
    return fw_median(sizes, count) / median_of_gaussian / M_SQRT2;
}

static double mean_of(const float *samples, size_t frames)
{
    double sum = 0;
    for (size_t n = 0; n < frames; n++) {
        sum += samples[n];
    }
    return sum / (double)frames;
}

static Arrivals find_arrivals(const FwTake *take, const float *taps)
{
    const double faintest_share = 0.02;
    const double distinct_ratio = 4.5;
    const size_t frames = take->shape.response_frames;
    const size_t near = fw_seconds_to_frames(gap_seconds.low, take->rate_hz);
    const size_t far = fw_seconds_to_frames(gap_seconds.high, take->rate_hz);
    const size_t wake = 10 * far;
    if (frames < take->lead_frames + 4 * wake || take->lead_frames < wake) {
        return (Arrivals){0};
    }
    FW_SCRATCH(scratch);
    float *smooth = smoothed(&scratch, taps, frames, take->rate_hz);
    const double noise = noise_before(smooth, take->lead_frames, far);
    const double least = fmax(clear_ratio * noise, faintest_share * fw_peak(smooth, frames));
    size_t onset = far;
    while (onset < frames / 2 && fabsf(smooth[onset] - smooth[onset - near]) <= least) {
        onset++;
    }
    const float rumble = (float)mean_of(smooth + onset - far, far - near);
    for (size_t n = onset; n < onset + near + far; n++) {
        smooth[n] -= rumble;
    }
    Arrivals found = {.first = onset + fw_peak_frame(smooth + onset, near)};
    const size_t end = found.first + far;
    found.later = end + fw_peak_frame(smooth + end, frames - end - wake);

    const double peak = fabsf(smooth[found.first]);
    const double later = fabsf(smooth[found.later]);
    const double gap = sqrt(fw_mean_square(smooth + found.first + near, far - near)) - 2 * noise;
    const double undershoot = mean_of(smooth + found.later + near, far - near);
    found.is_bare = peak > least && gap <= most_gap_share * peak;
    found.has_later = later > fmax(clear_ratio * noise, 1e-3 * peak) && gap < later / 10;
    found.is_louder = later > peak;
    found.is_distinct =
        later > distinct_ratio * sqrt(fw_mean_square(smooth + found.later + far, wake - far));
    found.is_shaped = -undershoot / smooth[found.later] > most_gap_share;
    return found;
}

/** Silences what lies before the end of the gap that follows `frame`. */
static void cut(float *taps, size_t frame, double rate_hz)
{
    const size_t end = frame + fw_seconds_to_frames(gap_seconds.high, rate_hz);
    const size_t rise = fw_seconds_to_frames(gap_seconds.low, rate_hz);
    memset(taps, 0, (end - rise) * sizeof *taps);
    fw_fade(taps + end - rise, rise, rise, 0);
}

static FwSpectrum spectrum_of(FwScratch *scratch, const FwTake *take, const float *taps)
{
    const size_t frames = take->shape.response_frames;
    const size_t size = fw_next_power_of_two(fw_max_size(frames, (size_t)take->rate_hz));
    return fw_spectrum_of(scratch, taps, frames, size, take->rate_hz);
}

/** The power in the strongest octave of `rest` that is sound and not noise. 0 if there is none. */
static double passband_power(const FwSpectrum *rest, const FwSpectrum *whole, const FwCurve *snr)
{
    const double above_noise = 20;
    double power = 0;
    for (int octave = 0; octave < 8; octave++) {
        const double hz = 45 * exp2(octave);
        const double own = fw_smooth_at(rest, hz, 1);
        const double snr_db = fmin(fw_curve_at(snr, hz / M_SQRT2), fw_curve_at(snr, hz));
        const double noise = fw_smooth_at(whole, hz, 1) / (1 + fw_db_to_power(snr_db));
        power = own > above_noise * noise ? fmax(power, own) : power;
    }
    return power;
}

static FwLeakKind judge(const Arrivals *arrivals, const FwSpectrum *whole, const FwSpectrum *first,
                        const FwSpectrum *rest, double body, double low_hz)
{
    const double deep_hz = 1.35 * fmax(low_hz, 10);
    const double deep = fw_smooth_at(rest, deep_hz, 1.0 / 3);
    const double own = fw_smooth_at(first, 2000, 1);

    if (fw_smooth_at(first, 150, 1) < own / 4) {
        /* Through a stray capacitance a leak is all treble, and a tweeter's echoes would be too. */
        const double tilt = fw_smooth_at(first, 300, 1) / own;
        const double sound_tilt = fw_smooth_at(rest, 300, 1) / fw_smooth_at(rest, 2000, 1);
        return arrivals->is_louder && tilt < 0.1 && sound_tilt > 10 * tilt ? FW_LEAK_CERTAIN
                                                                           : FW_LEAK_NONE;
    }
    if (fw_smooth_at(rest, 1000, 1) < body / 300) {
        return FW_LEAK_CERTAIN; /* What follows is a subwoofer. */
    }
    /* A direct sound's deep bass is cancelled by what follows it. Nothing cancels a leak's. */
    if (deep > own / 4 && fw_smooth_at(whole, deep_hz, 1.0 / 3) < deep / 4) {
        return FW_LEAK_NONE;
    }
    const bool lacks_bass = deep < body / 10;
    if (lacks_bass && arrivals->is_distinct) {
        return FW_LEAK_CERTAIN;
    }
    return (arrivals->is_distinct && arrivals->is_shaped) || (lacks_bass && body > 2 * own)
               ? FW_LEAK_LIKELY
               : FW_LEAK_NONE;
}

FwLeak fw_leak_find(const FwTake *take, const FwTakeRow *row, double low_hz)
{
    const FwRange needed_hz = {35, 3500};
    const double faintest_wire_db = -30;
    if (low_hz > needed_hz.low || take->stimulus->spec.band_hz.high < needed_hz.high) {
        return (FwLeak){0};
    }
    const Arrivals arrivals = find_arrivals(take, row->response);
    if (!arrivals.is_bare) {
        return (FwLeak){0};
    }
    FW_SCRATCH(scratch);
    const size_t frames = take->shape.response_frames;
    float *rest = memcpy(FW_TAKE(&scratch, float, frames), row->response, frames * sizeof *rest);
    float *first = FW_TAKE(&scratch, float, frames);
    cut(rest, arrivals.first, take->rate_hz);
    const size_t far = fw_seconds_to_frames(gap_seconds.high, take->rate_hz);
    for (size_t n = arrivals.first - far; n < arrivals.first + far; n++) {
        first[n] = row->response[n] - rest[n];
    }
    const FwSpectrum whole = spectrum_of(&scratch, take, row->response);
    const FwSpectrum alone = spectrum_of(&scratch, take, first);
    const FwSpectrum after = spectrum_of(&scratch, take, rest);
    FwLeak leak = {
        .frame = arrivals.first,
        .gain_db = fw_power_to_db(fw_smooth_at(&alone, 2000, 1)),
        .early_seconds = (double)(arrivals.later - arrivals.first) / take->rate_hz,
    };
    const double body = passband_power(&after, &whole, &row->level->snr);
    if (arrivals.has_later && body > 0) {
        leak.kind = judge(&arrivals, &whole, &alone, &after, body, low_hz);
    } else if (leak.gain_db < faintest_wire_db &&
               fw_power_to_db(fw_smooth_at(&after, 2000, 1)) < leak.gain_db - 10) {
        leak.kind = FW_LEAK_ALONE;
    }
    return leak;
}

static void rate_again(FwCurve *snr, const FwSpectrum *before, const FwSpectrum *after)
{
    for (size_t i = 0; i < snr->count; i++) {
        const double noise =
            fw_smooth_at(before, snr->hz[i], 1.0 / 3) / (1 + fw_db_to_power(snr->value[i]));
        snr->value[i] =
            fmin(snr->value[i], fw_snr_db(fw_smooth_at(after, snr->hz[i], 1.0 / 3), noise));
    }
}

void fw_leak_remove(const FwTake *take, FwTakeRow *row, const FwLeak *leak)
{
    FW_SCRATCH(scratch);
    const FwSpectrum before = spectrum_of(&scratch, take, row->response);
    cut(row->response, leak->frame, take->rate_hz);
    const FwSpectrum after = spectrum_of(&scratch, take, row->response);
    rate_again(&row->level->snr, &before, &after);
    rate_again(&row->steady_snr, &before, &after);
}
