#include "design/system/takes.h"

#include "base/fft.h"
#include "design/analysis/grid.h"
#include "design/notes.h"
#include "engine/profile/convert.h"
#include "engine/profile/fir.h"
#include "engine/profile/response.h"

#include <string.h>

static const FwRange audible_hz = {20, 20000};
static const double compared_points_per_octave = 3;

/* Gains against a crossover's greatest. */
static const double same_within_db = -40;
static const double played_db = -6;
static const double recoverable_db = -30;
static const double floor_db = -60;
/** The foot of a slope, which may reach into the pass band, is no change of gain. */
static const double gain_step_db = 0.5;

/** A slope shows in this stretch of the stop band, against the pass band this near to it. */
static const FwRange stopped_db = {-30, -12};
static const double near_octaves = 2;
/** A take that is this much louder there than its crossover allows did not pass through it. */
static const double missing_slope_db = 9;

void fw_take_record_crossover(FwMeasurement *take, const FwProfile *laid, size_t output)
{
    FW_SCRATCH(scratch);
    const FwFir fir = fw_profile_as_fir(&scratch, laid, output, FW_CROSSOVER_STAGES);
    fw_audio_free(&take->through);
    take->through = fw_audio_new(laid->rate_hz, 1, fir.count);
    memcpy(take->through.samples, fir.taps, fir.count * sizeof *fir.taps);
}

/** What the take passed through. It has no taps if that is the profile's own crossover. */
static FwFir passed_through(const FwMeasurement *take, FwAutoSwitch through)
{
    static const float wire = 1;
    if (take->through.frames > 0) {
        return (FwFir){take->through.samples, take->through.frames};
    }
    return (FwFir){&wire, through == FW_OFF};
}

static double greatest_gain(const double complex *response, size_t count)
{
    double power = 0;
    for (size_t i = 0; i < count; i++) {
        power = fmax(power, fw_power(response[i]));
    }
    return sqrt(power);
}

typedef struct Comparison {
    FwTakeFit fit;
    FwRange covered_hz; /**< Where the old crossover let enough through. */
    double gain_db;     /**< Of the new pass band over the old. */
} Comparison;

static Comparison compare(const FwMeasurement *take, FwFir old, const FwProfile *laid,
                          size_t output)
{
    Comparison result = {FW_TAKES_FIT, {take->low_hz, take->high_hz}, 0};
    if (old.count == 0) {
        return result;
    }
    FW_SCRATCH(scratch);
    const double rate_hz = take->response.rate_hz;
    FwCurve points = fw_curve_new_octaves(
        audible_hz.low, fmin(audible_hz.high, 0.45 * fmin(rate_hz, laid->rate_hz)),
        compared_points_per_octave);
    double complex *then = FW_TAKE(&scratch, double complex, points.count);
    double complex *now = FW_TAKE(&scratch, double complex, points.count);
    fw_profile_response(laid, output, FW_CROSSOVER_STAGES, points.hz, points.count, now);
    for (size_t i = 0; i < points.count; i++) {
        then[i] = fw_fir_response(old, points.hz[i], rate_hz);
    }
    const double top_then = greatest_gain(then, points.count);
    const double top_now = greatest_gain(now, points.count);
    result.gain_db = gain_step_db * round(fw_gain_to_db(top_now / top_then) / gain_step_db);
    bool open_below = false;
    for (size_t i = 0; i < points.count; i++) {
        const bool shut = cabs(then[i]) <= top_then * fw_db_to_gain(recoverable_db);
        if (shut && cabs(now[i]) > top_now * fw_db_to_gain(played_db)) {
            result.fit = FW_TAKES_LACK;
            FwRange *covered = &result.covered_hz;
            *covered = open_below ? (FwRange){covered->low, fmin(covered->high, points.hz[i])}
                                  : (FwRange){fmax(covered->low, points.hz[i]), covered->high};
        } else if (!result.fit &&
                   cabs(now[i] - then[i]) > top_now * fw_db_to_gain(same_within_db)) {
            result.fit = FW_TAKES_CONVERT;
        }
        open_below = open_below || !shut;
    }
    fw_curve_free(&points);
    return result;
}

FwTakeFit fw_takes_fit(FwLoudspeaker loudspeaker, const FwProfile *laid, size_t output)
{
    const FwAutoSwitch through = fw_notes_read_system(laid).through_crossover;
    FwTakeFit worst = FW_TAKES_FIT;
    for (size_t p = 0; p < loudspeaker.position_count; p++) {
        const FwMeasurement *take = loudspeaker.positions[p];
        const FwTakeFit fit = take->weight > 0
                                  ? compare(take, passed_through(take, through), laid, output).fit
                                  : FW_TAKES_FIT;
        worst = fit > worst ? fit : worst;
    }
    return worst;
}

FwCrossoverChange fw_crossover_change(const FwMeasurement *take, FwAutoSwitch through,
                                      const FwProfile *crossover)
{
    const FwFir then = passed_through(take, through);
    const Comparison comparison = compare(take, then, crossover, 0);
    if (comparison.fit == FW_TAKES_FIT) {
        return (FwCrossoverChange){0};
    }
    return (FwCrossoverChange){then, take->response.rate_hz, crossover, comparison.gain_db};
}

double complex fw_crossover_change_at(const FwCrossoverChange *change, double hz)
{
    if (!change->now) {
        return 1;
    }
    double complex now;
    fw_profile_response(change->now, 0, FW_CROSSOVER_STAGES, &hz, 1, &now);
    const double complex then = fw_fir_response(change->then, hz, change->rate_hz);
    return now * conj(then) / (fw_power(then) + fw_db_to_power(floor_db));
}

/** The output's crossover as taps at any rate. */
static FwFir crossover_at_rate(FwScratch *scratch, const FwProfile *laid, size_t output,
                               double rate_hz)
{
    FwProfile *alone = fw_profile_new(laid->rate_hz, 1, 1, NULL);
    FwProfile *converted =
        alone && fw_profile_add_from(alone, 0, &laid->outputs[output], FW_CROSSOVER_STAGES, NULL)
            ? fw_profile_at_rate(alone, rate_hz, NULL)
            : NULL;
    const FwFir fir =
        converted ? fw_profile_as_fir(scratch, converted, 0, FW_ALL_STAGES) : (FwFir){0};
    fw_profile_free(converted);
    fw_profile_free(alone);
    return fir;
}

/** A level's response with `now` in place of `then`. It starts `then.count` frames earlier. */
static void exchange(const FwAudio *response, size_t level, FwFir then, FwFir now,
                     const FwAudio *result)
{
    FW_SCRATCH(own);
    const size_t size = fw_next_power_of_two(result->frames + then.count);
    double complex *bins =
        fw_fft_float(&own, fw_audio_channel(response, level), response->frames, size);
    const double complex *old = fw_fft_float(&own, then.taps, then.count, size);
    const double complex *wanted = fw_fft_float(&own, now.taps, now.count, size);
    const double least = fw_square(greatest_gain(old, fw_fft_bins(size)) * fw_db_to_gain(floor_db));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] *= wanted[k] * conj(old[k]) / (fw_power(old[k]) + least);
    }
    const double *exchanged = fw_fft_inverse(&own, bins, size);
    float *taps = fw_audio_channel(result, level);
    for (size_t n = 0; n < result->frames; n++) {
        taps[n] = (float)exchanged[(n + size - then.count) % size];
    }
}

static FwAudio take_audio(FwScratch *scratch, const FwAudio *like, size_t frames)
{
    return (FwAudio){like->rate_hz, like->channels, frames,
                     FW_TAKE(scratch, float, like->channels *frames)};
}

/** A copy with these frames of each level's response, which shares the original's curves. */
static FwMeasurement *with_response(FwScratch *scratch, const FwMeasurement *take,
                                    const FwAudio *response, size_t first, size_t frames)
{
    FwMeasurement *copy = FW_TAKE(scratch, FwMeasurement, 1);
    *copy = *take;
    copy->response = take_audio(scratch, response, frames);
    copy->levels = FW_TAKE(scratch, FwMeasuredLevel, response->channels);
    for (size_t level = 0; level < response->channels; level++) {
        copy->levels[level] = take->levels[level];
        memcpy(fw_audio_channel(&copy->response, level), fw_audio_channel(response, level) + first,
               frames * sizeof(float));
    }
    return copy;
}

/** All levels are cut and faded alike, or their differences would be taken for compression. */
static const FwMeasurement *convert(FwScratch *scratch, const FwMeasurement *take, FwFir then,
                                    FwFir now, const Comparison *comparison)
{
    FW_SCRATCH(own);
    const double rate_hz = take->response.rate_hz;
    const FwAudio whole =
        take_audio(&own, &take->response, then.count + take->response.frames + now.count);
    for (size_t level = 0; level < whole.channels; level++) {
        exchange(&take->response, level, then, now, &whole);
    }
    FwMeasurement *found = fw_measurement_from_samples(fw_audio_channel(&whole, take->main_level),
                                                       whole.frames, rate_hz, NULL);
    if (!found) {
        return take;
    }
    const size_t first = fw_seconds_to_frames(found->start_seconds, rate_hz);
    const size_t faded = first > 0 ? (size_t)(fw_measurement_arrival_frames(found) / 4) : 0;
    FwMeasurement *copy = with_response(scratch, take, &whole, first, found->response.frames);
    const double start_seconds = take->start_seconds - (double)then.count / rate_hz;
    copy->start_seconds = start_seconds + found->start_seconds;
    copy->arrival_seconds = start_seconds + found->arrival_seconds;
    fw_measurement_free(found);
    for (size_t level = 0; level < whole.channels; level++) {
        fw_fade(fw_audio_channel(&copy->response, level), copy->response.frames, faded, 0);
        /* Level bins stand before the crossover, and this is what now drives as hard. */
        copy->levels[level].level_dbfs -= comparison->gain_db;
    }
    copy->through = (FwAudio){rate_hz, 1, now.count, (float *)now.taps};
    copy->low_hz = comparison->covered_hz.low;
    copy->high_hz = comparison->covered_hz.high;
    copy->kernels = (FwVolterraKernels){0};
    return copy;
}

FwLoudspeaker fw_takes_through(FwScratch *scratch, FwLoudspeaker loudspeaker, const FwProfile *laid,
                               size_t output)
{
    const FwMeasurement **takes =
        FW_TAKE(scratch, const FwMeasurement *, loudspeaker.position_count);
    for (size_t p = 0; p < loudspeaker.position_count; p++) {
        const FwMeasurement *take = loudspeaker.positions[p];
        const FwFir then = passed_through(take, fw_notes_read_system(laid).through_crossover);
        const Comparison comparison = compare(take, then, laid, output);
        takes[p] = take;
        if (comparison.fit != FW_TAKES_FIT) {
            const FwFir now = crossover_at_rate(scratch, laid, output, take->response.rate_hz);
            takes[p] = convert(scratch, take, then, now, &comparison);
        }
    }
    return (FwLoudspeaker){takes, loudspeaker.position_count};
}

FwLoudspeaker fw_takes_inverted(FwScratch *scratch, FwLoudspeaker loudspeaker)
{
    const FwMeasurement **takes =
        FW_TAKE(scratch, const FwMeasurement *, loudspeaker.position_count);
    for (size_t p = 0; p < loudspeaker.position_count; p++) {
        const FwMeasurement *take = loudspeaker.positions[p];
        const FwMeasurement *copy =
            with_response(scratch, take, &take->response, 0, take->response.frames);
        for (size_t n = 0; n < copy->response.channels * copy->response.frames; n++) {
            copy->response.samples[n] *= -1;
        }
        takes[p] = copy;
    }
    return (FwLoudspeaker){takes, loudspeaker.position_count};
}

/** How much louder the take is in the stop band than the crossover allows. NAN without one. */
static double stop_band_excess_db(const FwMeasurement *take, const FwProfile *laid, size_t output)
{
    FW_SCRATCH(scratch);
    const FwGrid grid = fw_grid_new(&scratch, take->response.rate_hz);
    const FwSpan span = fw_grid_span(
        &grid, (FwRange){fmax(take->low_hz, audible_hz.low),
                         fmin(take->high_hz, 0.4 * fmin(grid.rate_hz, laid->rate_hz))});
    const double *crossover_db =
        fw_grid_gain_db(&scratch, &grid, laid, output, FW_CROSSOVER_STAGES);
    const double top_db = crossover_db[fw_span_peak(crossover_db, span)];
    double *stopped = fw_grid_values(&scratch, &grid);
    bool any = false;
    for (size_t i = span.first; i < span.end; i++) {
        const double depth_db = crossover_db[i] - top_db;
        stopped[i] = depth_db >= stopped_db.low && depth_db <= stopped_db.high;
        any = any || stopped[i] > 0;
    }
    if (!any) {
        return NAN;
    }
    const double *near = fw_grid_smooth(&scratch, &grid, stopped, near_octaves);
    const double *power =
        fw_grid_power(&scratch, &grid, fw_measurement_impulse(take), take->response.frames);
    double sum_db[2] = {0};
    double count[2] = {0};
    for (size_t i = span.first; i < span.end; i++) {
        const bool in_stop_band = stopped[i] > 0;
        if (in_stop_band || (near[i] > 0 && crossover_db[i] - top_db > played_db)) {
            sum_db[in_stop_band] += fw_power_to_db(power[i]) - crossover_db[i];
            count[in_stop_band]++;
        }
    }
    return sum_db[true] / count[true] - sum_db[false] / count[false];
}

bool fw_takes_lack_slopes(const FwLoudspeaker *loudspeakers, size_t count, const FwProfile *laid)
{
    double over_db = 0;
    for (size_t n = 0; n < fw_min_size(count, laid->output_count); n++) {
        const FwMeasurement *take = fw_takes_first(loudspeakers[n]);
        const double excess_db =
            take && take->through.frames == 0 ? stop_band_excess_db(take, laid, n) : NAN;
        over_db += isnan(excess_db) ? 0 : excess_db - missing_slope_db;
    }
    return over_db > 0;
}

const FwMeasurement *fw_takes_first(FwLoudspeaker loudspeaker)
{
    for (size_t p = 0; p < loudspeaker.position_count; p++) {
        if (loudspeaker.positions[p]->weight > 0) {
            return loudspeaker.positions[p];
        }
    }
    return NULL;
}
