#include "measure/kinds/periodic.h"

#include "base/log.h"
#include "base/numbers.h"
#include "measure/checks/comparison.h"

void fw_repeat(float *samples, size_t period, size_t frames)
{
    for (size_t n = period; n < frames; n++) {
        samples[n] = samples[n - period];
    }
}

/** The sum of the periods times `gain`, which is multiplied by `turn` after each. */
static float *sum_periods(FwScratch *scratch, const float *samples, size_t period, size_t count,
                          double gain, double turn)
{
    FW_SCRATCH(own);
    double *sum = FW_TAKE(&own, double, period);
    for (size_t i = 0; i < count; i++) {
        for (size_t n = 0; n < period; n++) {
            sum[n] += gain * samples[i * period + n];
        }
        gain *= turn;
    }
    float *result = FW_TAKE(scratch, float, period);
    for (size_t n = 0; n < period; n++) {
        result[n] = (float)sum[n];
    }
    return result;
}

const float *fw_mean_period(FwScratch *scratch, const float *samples, size_t period, size_t count)
{
    return count == 1 ? samples
                      : sum_periods(scratch, samples, period, count, 1 / (double)count, 1);
}

FwSpectrum fw_noise_between_periods(FwScratch *scratch, const FwTake *take, const float *heard,
                                    size_t period, size_t count)
{
    const double shortest_seconds = 0.25;
    const size_t even = count - count % 2;
    if (even == 0 || (double)period < shortest_seconds * take->rate_hz) {
        return take->noise;
    }
    FW_SCRATCH(own);
    const float *noise = sum_periods(&own, heard, period, even, 1 / sqrt((double)even), -1);
    /* A flat window, since a sound may pass at any time in the period. */
    const size_t frames = fw_min_size(period, FW_MAX_TAPS);
    const size_t size = fw_next_power_of_two(frames);
    const FwSpectrum density =
        fw_coarse_power(scratch, fw_stretch_spectrum(&own, noise, frames, size, take->rate_hz),
                        size, take->rate_hz);
    for (size_t k = 0; k < fw_fft_bins(density.size); k++) {
        density.power[k] /= (double)frames;
    }
    return density;
}

void fw_compare_periods(const FwTake *take, FwTakeRow *row, size_t period, size_t settled_frames)
{
    /* A lost frame is taken for drift, and so shifts every period: a few seconds show it. */
    const size_t enough_frames = fw_seconds_to_frames(2, take->rate_hz);
    if (row->frames <= settled_frames + period) {
        return;
    }
    const float *earlier = row->heard + settled_frames;
    const size_t frames = row->frames - settled_frames - period;
    const size_t compared = fw_min_size(frames, enough_frames);
    const FwBandPairs pairs = fw_compare_bands(take, earlier, earlier + period, compared, 1);
    row->mismatch = fw_bands_mismatch(&pairs, FW_SAME_SOUND_CORRELATION, 0);
    row->click = fw_find_click(take, earlier + period, earlier, frames);
}

void fw_warn_of_folding(const FwTakeRow *row, size_t period, double rate_hz)
{
    const size_t quarter = period / 4;
    if (quarter > 8 && (double)period < FW_AMPLE_PERIOD_SECONDS * rate_hz &&
        fw_mean_square(row->response + period - quarter, quarter) >
            fw_db_to_power(-10) * fw_mean_square(row->response, period)) {
        fw_log_warning(
            "the response has not died away in one period of %.0f ms; use a higher order",
            1000 * (double)period / rate_hz);
    }
}
