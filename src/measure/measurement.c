#include "measure/measurement.h"

#include "base/numbers.h"
#include "base/resample.h"
#include "base/setting.h"
#include "base/statistics.h"
#include "measure/checks/snr.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/** Long enough for a subwoofer's slow rise, and short of where a sweep leaves its harmonics. */
static const double kept_before_seconds = 0.1;
static const double longest_seconds = 12;

FwMeasurement *fw_measurement_new(double rate_hz, size_t levels, size_t frames)
{
    FwMeasurement *measurement = FW_NEW(FwMeasurement, 1);
    *measurement = (FwMeasurement){
        .response = fw_audio_new(rate_hz, levels, frames),
        .levels = FW_NEW(FwMeasuredLevel, levels),
        .drift_ppm = NAN,
        .high_hz = rate_hz / 2,
        .weight = 1,
        .line_up = {NAN, NAN, NAN, NAN, NAN, NAN, NAN},
    };
    for (size_t i = 0; i < levels; i++) {
        measurement->levels[i].level_dbfs = NAN;
    }
    return measurement;
}

void fw_measurement_free(FwMeasurement *measurement)
{
    if (!measurement) {
        return;
    }
    for (size_t i = 0; i < measurement->response.channels; i++) {
        for (size_t c = 0; c < FW_LEVEL_CURVES; c++) {
            fw_curve_free(fw_level_curve(&measurement->levels[i], c));
        }
    }
    free(measurement->levels);
    fw_audio_free(&measurement->response);
    fw_audio_free(&measurement->through);
    fw_volterra_kernels_free(&measurement->kernels);
    free(measurement);
}

static bool check_rate(double rate_hz, FwError *error)
{
    if (!(rate_hz >= FW_MIN_RATE_HZ && rate_hz <= FW_MAX_RATE_HZ)) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "a rate of %g Hz is outside %d to %d Hz", rate_hz,
                       FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    }
    return true;
}

static bool check_samples(const float *samples, size_t frames, FwError *error)
{
    const double energy = fw_mean_square(samples, frames);
    if (!isfinite(energy)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the impulse response holds NaN or infinity");
    }
    if (energy == 0) {
        return FW_FAIL(error, FW_ERR_REFUSED, "the impulse response is silent");
    }
    return true;
}

/** The sample up to `seconds` before `frame`. */
static size_t step_back(size_t frame, double seconds, double rate_hz)
{
    return frame - fw_min_size(frame, fw_seconds_to_frames(seconds, rate_hz));
}

FwMeasurement *fw_measurement_from_impulse(const float *samples, size_t frames, double rate_hz,
                                           double start_seconds, FwError *error)
{
    if (!check_rate(rate_hz, error) || !check_samples(samples, frames, error)) {
        return NULL;
    }
    const size_t skipped = step_back(fw_peak_frame(samples, frames), 1, rate_hz);
    samples += skipped;
    frames = fw_min_size(frames - skipped, fw_seconds_to_frames(longest_seconds, rate_hz));

    FwCurve rough_snr = fw_snr_from_tail(samples, frames, rate_hz);
    const double arrival = fw_arrival_frames(samples, frames, rate_hz, &rough_snr);
    fw_curve_free(&rough_snr);

    const size_t first = step_back((size_t)arrival, kept_before_seconds, rate_hz);
    const size_t kept = frames - first;
    FwMeasurement *measurement = fw_measurement_new(rate_hz, 1, kept);
    float *taps = memcpy(measurement->response.samples, samples + first, kept * sizeof *taps);
    if (first > 0) {
        fw_fade(taps, kept, fw_seconds_to_frames(kept_before_seconds / 4, rate_hz), 0);
    }
    measurement->levels->snr = fw_snr_from_tail(taps, kept, rate_hz);
    measurement->start_seconds = start_seconds + (double)(skipped + first) / rate_hz;
    measurement->arrival_seconds = start_seconds + ((double)skipped + arrival) / rate_hz;
    snprintf(measurement->origin, FW_ORIGIN_SIZE, "impulse response");
    return measurement;
}

FwMeasurement *fw_measurement_from_samples(const float *samples, size_t frames, double rate_hz,
                                           FwError *error)
{
    return fw_measurement_from_impulse(samples, frames, rate_hz, 0, error);
}

/** Beyond an end the level holds for half an octave, which keeps smoothing true, and then falls. */
static double extended_level_db(const FwCurve *level, double hz)
{
    const double held_octaves = 0.5;
    const double slope_db = 12;
    const double deepest_fall_db = 48;
    const double outside_octaves = log2(fmax(level->hz[0] / hz, hz / level->hz[level->count - 1]));
    return fw_curve_at(level, hz) -
           fw_clamp(slope_db * (outside_octaves - held_octaves), 0, deepest_fall_db);
}

void fw_response_from_levels(const FwCurve *level, double rate_hz, float *taps, size_t frames)
{
    FW_SCRATCH(scratch);
    const size_t size = 2 * fw_next_power_of_two(frames);
    double *gain = FW_TAKE(&scratch, double, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        const double hz = fmax((double)k, 0.5) * rate_hz / (double)size;
        gain[k] = fw_db_to_gain(extended_level_db(level, hz));
    }
    const double *response = fw_fft_inverse(&scratch, fw_minimum_phase(&scratch, gain, size), size);
    for (size_t n = 0; n < frames; n++) {
        taps[n] = (float)(response[n] * fw_window(n, frames, 0, frames / 4));
    }
}

static bool check_levels(const FwCurve *level, double rate_hz, FwError *error)
{
    const double loudest_db = 250;
    if (level->count < 2 || level->hz[0] >= rate_hz / 2) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a frequency response needs two points below %g Hz",
                       rate_hz / 2);
    }
    for (size_t i = 0; i < level->count; i++) {
        if (!(level->value[i] <= loudest_db)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "%g at %g Hz is not a level in dB",
                           level->value[i], level->hz[i]);
        }
    }
    return true;
}

FwMeasurement *fw_measurement_from_curve(const FwCurve *level, double rate_hz, FwError *error)
{
    if (!check_rate(rate_hz, error) || !check_levels(level, rate_hz, error)) {
        return NULL;
    }
    const size_t frames = fw_next_power_of_two((size_t)rate_hz);
    FwMeasurement *measurement = fw_measurement_new(rate_hz, 1, frames);
    fw_response_from_levels(level, rate_hz, measurement->response.samples, frames);
    measurement->low_hz = level->hz[0];
    measurement->high_hz = fmin(level->hz[level->count - 1], rate_hz / 2);
    measurement->magnitude_only = true;
    snprintf(measurement->origin, FW_ORIGIN_SIZE, "curve");
    return measurement;
}

/** A copy of all but the responses, whose place `response` takes. */
static FwMeasurement *copy_around(const FwMeasurement *measurement, FwAudio response)
{
    FwMeasurement *copy = fw_duplicate(measurement, 1, sizeof *measurement);
    copy->response = response;
    copy->levels = fw_duplicate(measurement->levels, response.channels, sizeof *copy->levels);
    for (size_t i = 0; i < response.channels; i++) {
        for (size_t c = 0; c < FW_LEVEL_CURVES; c++) {
            FwCurve *curve = fw_level_curve(&copy->levels[i], c);
            *curve = fw_curve_copy(curve);
        }
    }
    copy->through = (FwAudio){0};
    if (measurement->through.frames > 0 && measurement->through.rate_hz == response.rate_hz) {
        copy->through = measurement->through;
        copy->through.samples =
            fw_duplicate(copy->through.samples, copy->through.frames, sizeof(float));
    }
    FwVolterraKernels *kernels = &copy->kernels;
    if (kernels->taps) {
        kernels->taps =
            fw_duplicate(kernels->taps, (1 + kernels->spread) * kernels->length, sizeof(float));
    }
    return copy;
}

FwAudio fw_measurement_padded(const FwMeasurement *measurement, size_t before, size_t after)
{
    const FwAudio *response = &measurement->response;
    const FwAudio padded =
        fw_audio_new(response->rate_hz, response->channels, before + response->frames + after);
    for (size_t c = 0; c < response->channels; c++) {
        memcpy(fw_audio_channel(&padded, c) + before, fw_audio_channel(response, c),
               response->frames * sizeof(float));
    }
    return padded;
}

FwMeasurement *fw_measurement_copy(const FwMeasurement *measurement)
{
    return copy_around(measurement, fw_measurement_padded(measurement, 0, 0));
}

FwMeasurement *fw_measurement_at_rate(const FwMeasurement *measurement, double rate_hz)
{
    const double old_rate_hz = measurement->response.rate_hz;
    if (rate_hz == old_rate_hz) {
        return fw_measurement_copy(measurement);
    }
    const double ringing_seconds = 512 / fmin(rate_hz, old_rate_hz);
    const size_t margin = fw_seconds_to_frames(ringing_seconds, old_rate_hz);
    FwAudio padded = fw_measurement_padded(measurement, margin, margin);
    FwMeasurement *copy = copy_around(measurement, fw_resample_response(&padded, rate_hz));
    fw_audio_free(&padded);
    copy->start_seconds -= (double)margin / old_rate_hz;
    copy->high_hz = fmin(copy->high_hz, rate_hz / 2);
    return copy;
}

/** The middle of the octave with the best ratio, among the bands from `first` up to `end`. */
static size_t clearest_band(const FwCurve *snr, size_t first, size_t end)
{
    size_t clearest = first;
    double best = -INFINITY;
    for (size_t i = first; i < end; i++) {
        const double sum =
            snr->value[i > first ? i - 1 : i] + snr->value[i] + snr->value[i + 1 < end ? i + 1 : i];
        if (sum > best) {
            best = sum;
            clearest = i;
        }
    }
    return clearest;
}

/*
 * The loudspeaker's band spreads from the clearest one until what was measured, noise included,
 * has fallen away. So a subwoofer is not blamed for its silence at 1 kHz, but a band counts if the
 * noise in it could hide a loudspeaker.
 */
double fw_measurement_snr_db(const FwMeasurement *measurement, size_t level)
{
    const FwRange audible_hz = {20, 20500};
    const double fallen_away_db = 15;
    const FwCurve *snr = &measurement->levels[level].snr;
    size_t first = 0;
    size_t end = snr->count;
    while (first + 1 < end && snr->hz[first] < fmax(measurement->low_hz, audible_hz.low)) {
        first++;
    }
    while (end > first + 1 && snr->hz[end - 1] > fmin(measurement->high_hz, audible_hz.high)) {
        end--;
    }
    if (end == 0) {
        return NAN;
    }

    FW_SCRATCH(scratch);
    const FwAudio *response = &measurement->response;
    const FwSpectrum spectrum =
        fw_spectrum_of(&scratch, fw_audio_channel(response, level), response->frames,
                       fw_next_power_of_two(response->frames + 1), response->rate_hz);
    size_t low = clearest_band(snr, first, end);
    size_t high = low;
    const double least = fw_smooth_at(&spectrum, snr->hz[low], 1) / fw_db_to_power(fallen_away_db);
    while (low > first && fw_smooth_at(&spectrum, snr->hz[low - 1], 0.5) > least) {
        low--;
    }
    while (high + 1 < end && fw_smooth_at(&spectrum, snr->hz[high + 1], 0.5) > least) {
        high++;
    }
    return fw_quantile(snr->value + low, high - low + 1, 0.25);
}
