#include "measure/spectrum/deconvolution.h"

#include "base/numbers.h"
#include "measure/checks/snr.h"

const double *fw_regularisation(FwScratch *scratch, const FwSpectrum *excitation, FwRange band_hz)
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

    double *floors = FW_TAKE(scratch, double, fw_fft_bins(excitation->size));
    for (size_t k = 0; k < fw_fft_bins(excitation->size); k++) {
        const double hz = fmax((double)k, 0.5) * bin_hz;
        double least = inside * smooth[k];
        if (hz < band_hz.low || hz > band_hz.high) {
            const double octaves = log2(fmax(band_hz.low / hz, hz / band_hz.high));
            const double way = fmin(octaves / transition_octaves, 1);
            least = (hz < band_hz.low ? at_low : at_high) *
                    fw_db_to_power(inside_db + way * (outside_db - inside_db));
        }
        floors[k] = least;
    }
    return floors;
}

void fw_keep_response(const FwTake *take, FwTakeRow *row, const double *taps)
{
    const size_t frames = take->shape.response_frames;
    for (size_t n = 0; n < frames; n++) {
        row->response[n] = (float)taps[n];
    }
    fw_fade(row->response, frames, take->lead_frames / 2, frames / 20);
}

/** Over half an octave, unless a tone, such as what is left of hum, fills one sixth of it. */
static double noise_during(const FwSpectrum *noise, double hz)
{
    const double tone_ratio = 1.8;
    const double lowest_hz = 90;
    const double broad = fw_smooth_at(noise, hz, 0.5);
    const double narrow = fmax(fw_smooth_at(noise, hz / exp2(1.0 / 12), 1.0 / 6),
                               fw_smooth_at(noise, hz * exp2(1.0 / 12), 1.0 / 6));
    return hz > lowest_hz && narrow > tone_ratio * broad ? narrow : broad;
}

void fw_rate_response(const FwTake *take, FwTakeRow *row, const FwSpectrum *noise,
                      const FwSpectrum *shape, double gain)
{
    FW_SCRATCH(scratch);
    const size_t frames = take->shape.response_frames;
    const FwSpectrum measured = fw_band_spectrum(&scratch, row->response, frames, take->rate_hz);
    row->steady_snr = fw_bands_new(take->rate_hz);
    row->level->snr = fw_bands_new(take->rate_hz);
    for (size_t i = 0; i < row->steady_snr.count; i++) {
        const double hz = row->steady_snr.hz[i];
        const double power = fw_smooth_at(&measured, hz, 1.0 / 3);
        const double scale = (shape ? fw_smooth_at(shape, hz, 1.0 / 3) : 1) * gain * (double)frames;
        /* Half an octave, because a short sample of noise has few bins in the bass. */
        const double before = fw_smooth_at(&take->noise, hz, 0.5);
        const double during = noise == &take->noise ? before : noise_during(noise, hz);
        row->steady_snr.value[i] = fw_snr_db(power, scale * before);
        row->level->snr.value[i] = fw_snr_db(power, scale * fmax(before, during));
    }
}

/** The silence before a stimulus holds few cycles of rumble. The taps after the response add some.
 */
static void count_late_rumble(const FwTake *take, FwTakeRow *row, const double *taps, size_t end)
{
    const double highest_hz = 100;
    const double longest_seconds = 0.8;
    const size_t first = take->shape.response_frames;
    if (end < first + take->lead_frames) {
        return;
    }
    FW_SCRATCH(scratch);
    const size_t count =
        fw_min_size(end - first, fw_seconds_to_frames(longest_seconds, take->rate_hz));
    float *late = FW_TAKE(&scratch, float, count);
    for (size_t n = 0; n < count; n++) {
        late[n] = (float)taps[first + n];
    }
    const FwSpectrum noise = fw_density_of(&scratch, late, count, take->rate_hz);
    const FwSpectrum measured = fw_band_spectrum(&scratch, row->response, first, take->rate_hz);
    FwCurve *snr = &row->level->snr;
    for (size_t i = 0; i < snr->count && snr->hz[i] < highest_hz; i++) {
        const double snr_db = fw_snr_db(fw_smooth_at(&measured, snr->hz[i], 1.0 / 3),
                                        fw_smooth_at(&noise, snr->hz[i], 0.5) * (double)first);
        row->steady_snr.value[i] = snr->value[i] = fmin(snr->value[i], snr_db);
    }
}

/** The spectrum of a signal wound round a circle of `size` frames, with `edge` frames faded. */
static double complex *wound_spectrum(FwScratch *scratch, const float *samples, size_t frames,
                                      size_t edge, size_t size)
{
    double *wound = fw_fft_buffer(scratch, size);
    for (size_t first = 0; first < frames; first += size) {
        for (size_t n = first; n < frames && n - first < size; n++) {
            wound[n - first] += samples[n] * fw_window(n, frames, edge, edge);
        }
    }
    return fw_fft_in_place(wound, size);
}

/** Divides `spectrum` by that of what was played, and gives the power gain of doing so. */
static FwSpectrum divide(FwScratch *scratch, const FwTake *take, const float *played, size_t frames,
                         double complex *spectrum, size_t size)
{
    FW_SCRATCH(own);
    double complex *inverse = wound_spectrum(&own, played, frames, 0, size);
    const FwSpectrum power = fw_coarse_power(&own, inverse, size, take->rate_hz);
    const double *least = fw_regularisation(&own, &power, take->stimulus->spec.band_hz);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        inverse[k] =
            conj(inverse[k]) / (fw_power(inverse[k]) + least[fw_nearest_bin(&power, k, size)]);
        spectrum[k] *= inverse[k];
    }
    return fw_coarse_power(scratch, inverse, size, take->rate_hz);
}

/* A signal that repeats has nothing between its harmonics, so it is divided over one period. */
FwDeconvolution fw_deconvolve(FwScratch *scratch, const FwTake *take, FwTakeRow *row,
                              size_t played_frames, const float *heard, size_t averaged)
{
    const size_t heard_frames = played_frames + take->pause_frames;
    const size_t period = take->stimulus->period_frames;
    const size_t size = period ? period : fw_fft_size(heard_frames + take->shape.response_frames);

    /* Cut off square, rumble and hum would splash over the bands above them. */
    double complex *quotient =
        wound_spectrum(scratch, heard, heard_frames, take->lead_frames / 2, size);
    const FwSpectrum gain = divide(scratch, take, row->played, played_frames, quotient, size);
    const double *taps = fw_fft_inverse_in_place(quotient, size);
    fw_keep_response(take, row, taps);
    const double turns = fmax((double)heard_frames / (double)size, 1);
    fw_rate_response(take, row, &take->noise, &gain, turns / (double)averaged);
    count_late_rumble(take, row, taps, take->shape.is_swept ? heard_frames : 0);
    return (FwDeconvolution){taps, size};
}

float *fw_convolve(FwScratch *scratch, const float *played, size_t played_frames,
                   const float *response, size_t response_frames, size_t frames)
{
    FW_SCRATCH(own);
    const size_t used = fw_min_size(response_frames, frames);
    const size_t size = fw_next_power_of_two(used + fw_min_size(played_frames, 2 * used));
    const double complex *gains = fw_fft_float(&own, response, used, size);
    float *sum = FW_TAKE(scratch, float, frames);
    for (size_t first = 0; first < fw_min_size(played_frames, frames); first += size - used) {
        FW_SCRATCH(piece);
        double complex *product = fw_fft_float(
            &piece, played + first, fw_min_size(size - used, played_frames - first), size);
        for (size_t k = 0; k < fw_fft_bins(size); k++) {
            product[k] *= gains[k];
        }
        const double *samples = fw_fft_inverse_in_place(product, size);
        for (size_t n = 0; n < fw_min_size(size, frames - first); n++) {
            sum[first + n] += (float)samples[n];
        }
    }
    return sum;
}
