#include "measure/spectrum/smoothing.h"

#include "base/linear_algebra.h"
#include "base/numbers.h"

/** A smoothed spectrum is computed this often per window width, and interpolated between. */
static const double points_per_width = 8;

FwSpectrum fw_spectrum_of(FwScratch *scratch, const float *samples, size_t frames, size_t size,
                          double rate_hz)
{
    FW_SCRATCH(own);
    const double complex *bins = fw_fft_float(&own, samples, frames, size);
    double *power = FW_TAKE(scratch, double, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        power[k] = fw_power(bins[k]);
    }
    return (FwSpectrum){rate_hz, size, power};
}

FwSpectrum fw_coarse_power(FwScratch *scratch, const double complex *bins, size_t size,
                           double rate_hz)
{
    const size_t largest_size = 1 << 20;
    size_t stride = 1;
    while (size / stride > largest_size && size / stride % 4 == 0) {
        stride *= 2;
    }
    const size_t count = fw_fft_bins(size / stride);
    double *power = FW_TAKE(scratch, double, count);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        power[(k + stride / 2) / stride] += fw_power(bins[k]) / (double)stride;
    }
    return (FwSpectrum){rate_hz, size / stride, power};
}

FwSpectrum fw_density_of(FwScratch *scratch, const float *samples, size_t frames, double rate_hz)
{
    FW_SCRATCH(own);
    const double hann_mean_square = 3.0 / 8;
    const double scale = 1 / sqrt(hann_mean_square * (double)frames);
    float *windowed = FW_TAKE(&own, float, frames);
    for (size_t n = 0; n < frames; n++) {
        windowed[n] = (float)(samples[n] * scale * fw_window(n, frames, frames / 2, frames / 2));
    }
    return fw_spectrum_of(scratch, windowed, frames, fw_next_power_of_two(frames), rate_hz);
}

static double window_height(double octaves_from_centre, double octaves)
{
    return fw_raised_cosine(1 - fabs(octaves_from_centre) / octaves);
}

static double smooth_at_bin(const FwSpectrum *spectrum, double bin, double octaves)
{
    const double *power = spectrum->power;
    const size_t top = spectrum->size / 2;
    const double centre = fw_clamp(bin, 0, (double)top);
    const double reach = exp2(octaves);
    if (centre - centre / reach < 1) {
        const size_t below = (size_t)centre;
        const size_t above = fw_min_size(below + 1, top);
        return power[below] + (centre - (double)below) * (power[above] - power[below]);
    }

    /* Across a run of bins the weight hardly changes, which saves most of the logarithms. */
    const size_t first = (size_t)ceil(centre / reach);
    const size_t end = fw_min_size((size_t)(centre * reach), top) + 1;
    const size_t run = 1 + (end - first) / 256;
    double sum = 0;
    double total = 0;
    for (size_t k = first; k < end; k += run) {
        const size_t count = fw_min_size(run, end - k);
        const double middle = (double)k + (double)(count - 1) / 2;
        /* A bin spans 1 / k of an octave's measure; without that, a slope would shift. */
        const double weight = window_height(log2(middle / centre), octaves) / middle;
        for (size_t i = 0; i < count; i++) {
            sum += weight * power[k + i];
        }
        total += weight * (double)count;
    }
    return sum / total;
}

double fw_smooth_at(const FwSpectrum *spectrum, double hz, double octaves)
{
    return smooth_at_bin(spectrum, hz / spectrum->rate_hz * (double)spectrum->size, octaves);
}

void fw_smooth_onto(const FwSpectrum *spectrum, double octaves, FwCurve *curve)
{
    for (size_t i = 0; i < curve->count; i++) {
        curve->value[i] = fw_power_to_db(fw_smooth_at(spectrum, curve->hz[i], octaves));
    }
}

FwSpectrum fw_smooth(FwScratch *scratch, const FwSpectrum *spectrum, double octaves)
{
    const size_t top = spectrum->size / 2;
    const double stride = exp2(octaves / points_per_width) - 1;
    double *smooth = FW_TAKE(scratch, double, top + 1);
    smooth[0] = spectrum->power[0];
    for (size_t from = 0; from < top;) {
        const size_t to = fw_min_size(from + 1 + (size_t)((double)from * stride), top);
        smooth[to] = smooth_at_bin(spectrum, (double)to, octaves);
        const double slope = (smooth[to] - smooth[from]) / (double)(to - from);
        for (size_t k = from + 1; k < to; k++) {
            smooth[k] = smooth[from] + slope * (double)(k - from);
        }
        from = to;
    }
    return (FwSpectrum){spectrum->rate_hz, spectrum->size, smooth};
}

double *fw_smooth_log_spaced(FwScratch *scratch, const double *values, size_t count,
                             double step_octaves, double octaves)
{
    FW_SCRATCH(own);
    const size_t reach = (size_t)(octaves / step_octaves);
    double *window = FW_TAKE(&own, double, 2 * reach + 1);
    double *total_before = FW_TAKE(&own, double, 2 * reach + 2);
    for (size_t j = 0; j <= 2 * reach; j++) {
        window[j] = window_height(((double)j - (double)reach) * step_octaves, octaves);
        total_before[j + 1] = total_before[j] + window[j];
    }
    double *smooth = FW_TAKE(scratch, double, count);
    for (size_t i = 0; i < count; i++) {
        const size_t below = fw_min_size(reach, i);
        const size_t taken = below + 1 + fw_min_size(reach, count - 1 - i);
        const size_t first = reach - below;
        smooth[i] = fw_dot(window + first, values + i - below, taken) /
                    (total_before[first + taken] - total_before[first]);
    }
    return smooth;
}

FwCurve fw_smoothed_response(const float *taps, size_t frames, double rate_hz, double low_hz,
                             double high_hz, double points_per_octave, double octaves)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(fw_max_size(frames, (size_t)rate_hz));
    const FwSpectrum spectrum = fw_spectrum_of(&scratch, taps, frames, size, rate_hz);
    FwCurve curve = fw_curve_new_octaves(low_hz, fmin(high_hz, rate_hz / 2), points_per_octave);
    fw_smooth_onto(&spectrum, octaves, &curve);
    return curve;
}

double fw_window(size_t frame, size_t frames, size_t rise_frames, size_t fall_frames)
{
    const size_t left = frames - 1 - frame;
    double height = 1;
    if (frame < rise_frames) {
        height *= fw_raised_cosine((double)frame / (double)rise_frames);
    }
    if (left < fall_frames) {
        height *= fw_raised_cosine((double)left / (double)fall_frames);
    }
    return height;
}

void fw_fade(float *samples, size_t frames, size_t rise_frames, size_t fall_frames)
{
    for (size_t n = 0; n < frames; n++) {
        samples[n] *= (float)fw_window(n, frames, rise_frames, fall_frames);
    }
}
