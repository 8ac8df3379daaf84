#include "measure/measurement.h"

#include "base/numbers.h"
#include "base/resample.h"
#include "base/setting.h"
#include "base/statistics.h"
#include "measure/checks/snr.h"

#include <stdlib.h>
#include <string.h>

FwMeasurement *fw_measurement_new(double rate_hz, size_t levels, size_t frames)
{
    FwMeasurement *measurement = FW_NEW(FwMeasurement, 1);
    *measurement = (FwMeasurement){
        .response = fw_audio_new(rate_hz, levels, frames),
        .levels = FW_NEW(FwMeasuredLevel, levels),
        .drift_ppm = NAN,
        .high_hz = rate_hz / 2,
        .weight = 1,
        .line_up = {NAN, NAN, NAN, NAN, NAN},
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
    fw_volterra_kernels_free(&measurement->kernels);
    free(measurement);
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
