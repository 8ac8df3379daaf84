/* A band's bins are moved down to 0 Hz, where a short transform gives their envelope. */
#include "measure/acoustics/band_energy.h"

#include "base/numbers.h"

/** Room for the narrowest filter to ring in, at each end. */
static const double ringing_seconds = 0.3;
static const double least_gain = 1e-4;

FwImpulseSpectrum fw_impulse_spectrum(FwScratch *scratch, const FwImpulse *impulse)
{
    const size_t size = fw_next_power_of_two(
        impulse->frames + fw_seconds_to_frames(2 * ringing_seconds, impulse->rate_hz));
    return (FwImpulseSpectrum){*impulse, size,
                               fw_fft_float(scratch, impulse->samples, impulse->frames, size)};
}

double fw_band_filter_gain(const FwBandFilter *filter, double hz)
{
    if (filter->kind == FW_BAND_FILTER_GAUSSIAN) {
        return exp2(-2 * fw_square((hz - filter->centre_hz) / filter->width_hz));
    }
    const double detuning = (hz - fw_square(filter->centre_hz) / hz) / filter->width_hz;
    return 1 / sqrt(1 + fw_square(fw_square(fw_square(detuning))));
}

/** The energy at even points over the whole transform. `*size` of them at least, and then how many.
 */
static double *envelope_energy(FwScratch *scratch, const FwImpulseSpectrum *spectrum,
                               const FwBandFilter *filter, size_t *size)
{
    FW_SCRATCH(own);
    const double bin_hz = spectrum->impulse.rate_hz / (double)spectrum->size;
    size_t first = (size_t)fw_clamp(filter->centre_hz / bin_hz, 1, (double)spectrum->size / 2 - 1);
    size_t end = first + 1;
    while (first > 1 && fw_band_filter_gain(filter, (double)first * bin_hz) > least_gain) {
        first--;
    }
    while (end < spectrum->size / 2 &&
           fw_band_filter_gain(filter, (double)end * bin_hz) > least_gain) {
        end++;
    }
    *size = fw_next_power_of_two(fw_max_size(2 * (end - first + 1), *size));

    double complex *bins = FW_TAKE(&own, double complex, fw_fft_bins(*size));
    double complex *turned = FW_TAKE(&own, double complex, fw_fft_bins(*size));
    for (size_t k = first; k < end; k++) {
        bins[k - first + 1] = spectrum->bins[k] * fw_band_filter_gain(filter, (double)k * bin_hz);
        turned[k - first + 1] = -I * bins[k - first + 1];
    }
    const double *in_phase = fw_fft_inverse(&own, bins, *size);
    const double *quadrature = fw_fft_inverse(&own, turned, *size);

    double *energy = FW_TAKE(scratch, double, *size);
    const double scale = (double)*size / (double)spectrum->size / 2;
    for (size_t n = 0; n < *size; n++) {
        energy[n] = scale * (fw_square(in_phase[n]) + fw_square(quadrature[n]));
    }
    return energy;
}

double *fw_band_energy(FwScratch *scratch, const FwImpulseSpectrum *spectrum,
                       const FwBandFilter *filter, FwTimeSteps steps)
{
    FW_SCRATCH(own);
    const FwImpulse *impulse = &spectrum->impulse;
    const double duration_seconds = (double)spectrum->size / impulse->rate_hz;
    size_t size = (size_t)(duration_seconds / steps.step_seconds);
    const double *envelope = envelope_energy(&own, spectrum, filter, &size);

    /* Point n of the envelope covers n - 1/2 to n + 1/2. What precedes time 0 is at its end. */
    const double points_per_second = (double)size / duration_seconds;
    const double start_seconds = impulse->arrival_frames / impulse->rate_hz + steps.first_seconds;
    const double width = steps.step_seconds * points_per_second;
    double *energy = FW_TAKE(scratch, double, steps.count);
    for (size_t i = 0; i < steps.count; i++) {
        const double from =
            (double)size + start_seconds * points_per_second + 0.5 + (double)i * width;
        for (size_t n = (size_t)from; (double)n < from + width; n++) {
            const double overlap = fmin((double)n + 1, from + width) - fmax((double)n, from);
            energy[i] += overlap * envelope[n % size];
        }
    }
    return energy;
}
