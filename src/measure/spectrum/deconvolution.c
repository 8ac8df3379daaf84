#include "measure/spectrum/deconvolution.h"

#include "base/numbers.h"
#include "measure/checks/snr.h"

const double *fw_regularised(FwScratch *scratch, const FwSpectrum *excitation, FwRange band_hz)
{
    const double inside_db = -45;
    const double outside_db = -15;
    const double transition_octaves = 0.5;

    FW_SCRATCH(own);
    const double *smooth = fw_smooth(&own, excitation, 1.0 / 3).power;
    const double bin_hz = excitation->rate_hz / (double)excitation->size;
    const double inside = fw_db_to_power(inside_db);
    const double at_low = fw_smooth_at(excitation, band_hz.low * exp2(1.0 / 3), 1.0 / 3);
    const double at_high = fw_smooth_at(excitation, band_hz.high / exp2(1.0 / 6), 1.0 / 6);

    double *divisor = FW_TAKE(scratch, double, fw_fft_bins(excitation->size));
    for (size_t k = 0; k < fw_fft_bins(excitation->size); k++) {
        const double hz = fmax((double)k, 0.5) * bin_hz;
        double least = inside * smooth[k];
        if (hz < band_hz.low || hz > band_hz.high) {
            const double octaves = log2(fmax(band_hz.low / hz, hz / band_hz.high));
            const double way = fmin(octaves / transition_octaves, 1);
            least = (hz < band_hz.low ? at_low : at_high) *
                    fw_db_to_power(inside_db + way * (outside_db - inside_db));
        }
        divisor[k] = excitation->power[k] + least;
    }
    return divisor;
}

void fw_keep_response(const FwTake *take, FwTakeRow *row, const double *taps)
{
    const size_t frames = take->shape.response_frames;
    for (size_t n = 0; n < frames; n++) {
        row->response[n] = (float)taps[n];
    }
    fw_fade(row->response, frames, take->lead_frames / 2, frames / 20);
}

void fw_rate_response(const FwTake *take, FwTakeRow *row, const FwSpectrum *noise,
                      const FwSpectrum *shape, double gain)
{
    const size_t frames = take->shape.response_frames;
    FwCurve levels = fw_bands_new(take->rate_hz);
    for (size_t i = 0; i < levels.count; i++) {
        /* Half an octave, because a short sample of noise has few bins in the bass. */
        const double density = fmax(fw_smooth_at(noise, levels.hz[i], 0.5),
                                    fw_smooth_at(&take->noise, levels.hz[i], 0.5));
        const double shaped = shape ? fw_smooth_at(shape, levels.hz[i], 1.0 / 3) : 1;
        levels.value[i] = fw_power_to_db(density * shaped * gain * (double)frames);
    }
    row->level->snr = fw_snr_of_response(row->response, frames, take->rate_hz, &levels);
    fw_curve_free(&levels);
}

/** The spectrum of a signal wound round a circle of `size` frames, with `edge` frames faded. */
static double complex *wound_spectrum(FwScratch *scratch, const float *samples, size_t frames,
                                      size_t edge, size_t size)
{
    FW_SCRATCH(own);
    double *wound = FW_TAKE(&own, double, size);
    for (size_t first = 0; first < frames; first += size) {
        for (size_t n = first; n < frames && n - first < size; n++) {
            wound[n - first] += samples[n] * fw_window(n, frames, edge, edge);
        }
    }
    return fw_fft(scratch, wound, size, size);
}

/* A signal that repeats has nothing between its harmonics, so it is divided over one period. */
FwDeconvolution fw_deconvolve(FwScratch *scratch, const FwTake *take, FwTakeRow *row,
                              size_t played_frames, const float *heard, size_t averaged)
{
    FW_SCRATCH(own);
    const size_t heard_frames = played_frames + take->pause_frames;
    const size_t period = take->stimulus->period_frames;
    const size_t size =
        period ? period : fw_next_power_of_two(heard_frames + take->shape.response_frames);
    const size_t bins = fw_fft_bins(size);
    const double complex *played = wound_spectrum(&own, row->played, played_frames, 0, size);
    FwSpectrum power = {take->rate_hz, size, FW_TAKE(&own, double, bins)};
    for (size_t k = 0; k < bins; k++) {
        power.power[k] = fw_power(played[k]);
    }
    const double *divisor = fw_regularised(&own, &power, take->stimulus->spec.band_hz);

    /* Cut off square, rumble and hum would splash over the bands above them. */
    double complex *quotient =
        wound_spectrum(&own, heard, heard_frames, take->lead_frames / 2, size);
    for (size_t k = 0; k < bins; k++) {
        const double complex inverse = conj(played[k]) / divisor[k];
        quotient[k] *= inverse;
        power.power[k] = fw_power(inverse);
    }
    const double *taps = fw_fft_inverse(scratch, quotient, size);
    fw_keep_response(take, row, taps);
    const double turns = fmax((double)heard_frames / (double)size, 1);
    fw_rate_response(take, row, &take->noise, &power, turns / (double)averaged);
    return (FwDeconvolution){taps, size};
}

float *fw_predict(FwScratch *scratch, const float *played, size_t played_frames,
                  const float *response, size_t response_frames, size_t frames)
{
    FW_SCRATCH(own);
    const size_t size = fw_next_power_of_two(fw_max_size(played_frames + response_frames, frames));
    double complex *product = fw_fft_float(&own, played, played_frames, size);
    const double complex *gains = fw_fft_float(&own, response, response_frames, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        product[k] *= gains[k];
    }
    const double *samples = fw_fft_inverse(&own, product, size);
    float *prediction = FW_TAKE(scratch, float, frames);
    for (size_t n = 0; n < frames; n++) {
        prediction[n] = (float)samples[n];
    }
    return prediction;
}
