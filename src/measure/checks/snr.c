#include "measure/checks/snr.h"

#include "base/audio.h"
#include "base/numbers.h"

static const double third_octave = 1.0 / 3;
static const double lowest_snr_db = -20;
static const double highest_snr_db = 150;

FwCurve fw_bands_new(double rate_hz)
{
    const double lowest_hz = 1000 * exp2(-19 * third_octave);
    return fw_curve_new_octaves(lowest_hz, 0.47 * rate_hz, 3);
}

double fw_snr_db(double measured_power, double noise_power)
{
    if (measured_power <= noise_power) {
        return lowest_snr_db;
    }
    return fw_clamp(fw_power_to_db(measured_power / noise_power - 1), lowest_snr_db,
                    highest_snr_db);
}

FwSpectrum fw_band_spectrum(FwScratch *scratch, const float *taps, size_t frames, double rate_hz)
{
    const size_t size = fw_next_power_of_two(fw_max_size(frames, (size_t)(rate_hz / 4)));
    return fw_spectrum_of(scratch, taps, frames, size, rate_hz);
}

FwCurve fw_snr_of_response(const float *taps, size_t frames, double rate_hz, const FwCurve *noise)
{
    FW_SCRATCH(scratch);
    const FwSpectrum measured = fw_band_spectrum(&scratch, taps, frames, rate_hz);
    FwCurve snr = fw_curve_copy(noise);
    for (size_t i = 0; i < snr.count; i++) {
        snr.value[i] = fw_snr_db(fw_smooth_at(&measured, snr.hz[i], third_octave),
                                 fw_db_to_power(noise->value[i]));
    }
    return snr;
}

FwCurve fw_snr_from_tail(const float *taps, size_t frames, double rate_hz)
{
    const double shortest_seconds = 0.25;
    while (frames && taps[frames - 1] == 0) {
        frames--;
    }
    const size_t peak = fw_peak_frame(taps, frames);
    const size_t decay = frames - peak;
    if (decay < fw_seconds_to_frames(shortest_seconds, rate_hz)) {
        return (FwCurve){0};
    }

    /* From 65% to 90% of the way: the very end has often been faded out. */
    FW_SCRATCH(scratch);
    const size_t count = decay / 4;
    const FwSpectrum tail =
        fw_density_of(&scratch, taps + frames - decay / 10 - count, count, rate_hz);
    FwCurve noise = fw_bands_new(rate_hz);
    fw_smooth_onto(&tail, 2 * third_octave, &noise);
    for (size_t i = 0; i < noise.count; i++) {
        noise.value[i] += fw_power_to_db((double)frames);
    }
    FwCurve snr = fw_snr_of_response(taps, frames, rate_hz, &noise);
    fw_curve_free(&noise);
    return snr;
}

double *fw_envelope(double complex *spectrum, size_t size)
{
    FW_SCRATCH(scratch);
    double complex *turned = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    for (size_t k = 1; k < size / 2; k++) {
        turned[k] = cimag(spectrum[k]) - I * creal(spectrum[k]);
    }
    double *envelope = fw_fft_inverse_in_place(spectrum, size);
    const double *quadrature = fw_fft_inverse_in_place(turned, size);
    for (size_t n = 0; n < size; n++) {
        envelope[n] = sqrt(fw_square(envelope[n]) + fw_square(quadrature[n]));
    }
    return envelope;
}

double fw_first_peak(const double *envelope, size_t frames, double rate_hz)
{
    const double within_db = 10;
    const size_t reach = fw_seconds_to_frames(0.1, rate_hz);
    size_t highest = 0;
    for (size_t n = 1; n < frames; n++) {
        highest = envelope[n] > envelope[highest] ? n : highest;
    }
    const double threshold = envelope[highest] * fw_db_to_gain(-within_db);
    size_t top = highest - fw_min_size(highest, reach);
    while (envelope[top] < threshold) {
        top++;
    }
    /* A lobe goes on across the brief dips that the edge of a band makes. */
    const size_t longest_dip = fw_seconds_to_frames(0.2e-3, rate_hz);
    for (size_t n = top, last = top; n < frames && n <= last + longest_dip; n++) {
        last = envelope[n] >= threshold ? n : last;
        top = envelope[n] > envelope[top] ? n : top;
    }
    if (top == 0 || top + 1 == frames) {
        return (double)top;
    }
    const double bend = 2 * envelope[top] - envelope[top - 1] - envelope[top + 1];
    const double offset = bend > 0 ? (envelope[top + 1] - envelope[top - 1]) / (2 * bend) : 0;
    return (double)top + fw_clamp(offset, -0.5, 0.5);
}

double fw_arrival_frames(const float *taps, size_t frames, double rate_hz, const FwCurve *snr)
{
    /* A subwoofer's taps are so small that noise from the bands above it would bury them. */
    const double half_weight_snr_db = 6;
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(frames + fw_seconds_to_frames(0.1, rate_hz));
    double complex *spectrum = fw_fft_float(&scratch, taps, frames, size);
    for (size_t k = 0; snr->count && k < fw_fft_bins(size); k++) {
        const double snr_db = fw_curve_at(snr, (double)k * rate_hz / (double)size);
        spectrum[k] /= 1 + fw_square(fw_db_to_power(half_weight_snr_db - snr_db));
    }
    return fw_first_peak(fw_envelope(spectrum, size), frames, rate_hz);
}
