#include "engine/stages/bin_meter.h"

#include "base/numbers.h"
#include "engine/stages/bell_cascade.h"

/* Long enough to leave 0.02% of a tone's ripple, and about 1 dB of a noise's. */
#define AVERAGING_CYCLES 6.0
#define LEAST_AVERAGING_SECONDS 0.01

/* Absurd input overflows the sums; the averages must still come down afterwards. */
#define GREATEST_POWER 1e9

enum {
    CALIBRATION_OCTAVES = 6, /* To each side of a bin. */
    CALIBRATION_STEPS_PER_OCTAVE = 16,
};

double fw_bin_meter_seconds(double hz)
{
    return fmax(AVERAGING_CYCLES / hz, LEAST_AVERAGING_SECONDS);
}

/* The integral of the two filters' power gain, which is Q^4 at the centre, up to `top_hz`. */
static double passed_hz(double warped, double q, double top_hz, double rate_hz)
{
    const int steps = CALIBRATION_OCTAVES * CALIBRATION_STEPS_PER_OCTAVE;
    double sum = 0;
    double from_hz = 0;
    for (int step = -steps; step <= steps; step++) {
        const double ratio = exp2((double)step / CALIBRATION_STEPS_PER_OCTAVE);
        const double upper_ratio = ratio * exp2(0.5 / CALIBRATION_STEPS_PER_OCTAVE);
        const double to_hz = fmin(atan(warped * upper_ratio) * rate_hz / M_PI, top_hz);
        sum += (to_hz - from_hz) / fw_square(1 / fw_square(q) + fw_square(ratio - 1 / ratio));
        from_hz = to_hz;
    }
    return sum;
}

/* The share of the bins' whole span of hertz that is nearest to this one. */
static double span_share(const double *hz, size_t bins, size_t bin)
{
    const double between_hz = hz[fw_min_size(bin + 1, bins - 1)] - hz[bin > 0 ? bin - 1 : 0];
    return between_hz / 2 / (hz[bins - 1] - hz[0]);
}

void fw_bin_meter_init(FwBinMeter *meter, const FwLevelBins *table, size_t bins,
                       size_t interval_frames, double rate_hz)
{
    *meter = (FwBinMeter){.bins = bins,
                          .interval_frames = interval_frames,
                          .most_excess = fw_db_to_power(table->most_excess_db)};
    const double interval_seconds = (double)interval_frames / rate_hz;
    for (size_t bin = 0; bin < bins; bin++) {
        const double hz = fmin(table->hz[bin], FW_HIGHEST_BELL_SHARE * rate_hz);
        const double g = tan(M_PI * hz / rate_hz);
        const double q = fw_band_q_for_octaves(hz, table->width_octaves, rate_hz);
        meter->filters.warped[bin] = (float)g;
        meter->filters.feedback[bin] = (float)(g + 1 / q);
        meter->filters.drive[bin] = (float)(g / (1 + g * (g + 1 / q)));

        const double white_gain =
            passed_hz(g, q, table->noise_bandwidth_hz, rate_hz) / table->noise_bandwidth_hz;
        meter->averages[bin] = (FwBinAverage){
            .scale = 1 / (white_gain * fw_square((double)interval_frames)),
            .weight = span_share(table->hz, table->bins, bin),
            .share = -expm1(-interval_seconds / fw_bin_meter_seconds(hz)),
        };
    }
}

void fw_bin_meter_reset(FwBinMeter *meter)
{
    FwBinFilters *filters = &meter->filters;
    for (size_t bin = 0; bin < meter->bins; bin++) {
        filters->band_state[0][bin] = filters->band_state[1][bin] = 0;
        filters->low_state[0][bin] = filters->low_state[1][bin] = 0;
        filters->sum[bin] = filters->sum_of_sums[bin] = 0;
        FwBinAverage *average = &meter->averages[bin];
        average->carried = average->power[0] = average->power[1] = 0;
    }
}

void fw_bin_meter_listen(FwBinMeter *meter, const FwKernels *kernels, const float *input,
                         size_t frames)
{
    kernels->bins(&meter->filters, meter->bins, input, frames);
}

/*
 * Power is weighted by a triangle over two intervals. A plain sum over one would let the ripple of
 * a tone near a multiple of half the reading rate alias to a slow beat, and so modulate the gain.
 */
void fw_bin_meter_read(FwBinMeter *meter, double *power)
{
    FwBinFilters *filters = &meter->filters;
    double whole = 0;
    for (size_t bin = 0; bin < meter->bins; bin++) {
        FwBinAverage *average = &meter->averages[bin];
        const double falling = filters->sum_of_sums[bin];
        const double latest = average->scale * (average->carried + falling);
        average->carried = (double)meter->interval_frames * filters->sum[bin] - falling;
        filters->sum[bin] = filters->sum_of_sums[bin] = 0;

        average->power[0] +=
            average->share * (fmin(fabs(latest), GREATEST_POWER) - average->power[0]);
        average->power[1] += average->share * (average->power[0] - average->power[1]);
        whole += average->weight * average->power[1];
    }
    for (size_t bin = 0; bin < meter->bins; bin++) {
        power[bin] = fmin(meter->averages[bin].power[1], meter->most_excess * whole);
    }
}
