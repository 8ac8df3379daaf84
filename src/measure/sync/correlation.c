#include "measure/sync/correlation.h"

#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/checks/comparison.h"
#include "measure/checks/snr.h"

enum {
    MOST_SURVEYED_BLOCKS = 256
};

static const double survey_octaves = 0.5;

/** The density over the whole recording, or over blocks spread along a long one. */
static double *mean_density(FwScratch *scratch, FwStretch recording, size_t block, double rate_hz)
{
    const size_t hop = fw_max_size(block / 2, recording.frames / MOST_SURVEYED_BLOCKS);
    const size_t count = (recording.frames - block) / hop + 1;
    const size_t bins = fw_fft_bins(fw_next_power_of_two(block));
    double *mean = FW_TAKE(scratch, double, bins);
    for (size_t i = 0; i < count; i++) {
        FW_SCRATCH(own);
        const FwSpectrum density = fw_density_of(&own, recording.samples + i * hop, block, rate_hz);
        for (size_t k = 0; k < bins; k++) {
            mean[k] += density.power[k] / (double)count;
        }
    }
    return mean;
}

FwStretch fw_quietest_stretch(FwStretch recording, double rate_hz)
{
    const size_t block = fw_min_size(fw_seconds_to_frames(0.2, rate_hz), recording.frames);
    FwStretch quietest = {recording.samples, block};
    double least = INFINITY;
    for (size_t first = 0; first + block <= recording.frames; first += block / 2) {
        const double power = fw_mean_square(recording.samples + first, block);
        if (power > 0 && power < least) {
            least = power;
            quietest.samples = recording.samples + first;
        }
    }
    return quietest;
}

FwNoiseFloor fw_noise_floor(FwScratch *scratch, FwStretch recording, double rate_hz)
{
    const FwStretch quietest = fw_quietest_stretch(recording, rate_hz);
    const size_t block = quietest.frames;
    const double least = fw_mean_square(quietest.samples, block);
    double most = 0;
    for (size_t first = 0; first + block <= recording.frames; first += block / 2) {
        most = fmax(most, fw_mean_square(recording.samples + first, block));
    }
    FwNoiseFloor noise_floor = {
        .noise = fw_density_of(scratch, quietest.samples, block, rate_hz),
        .range_db = fw_power_to_db(most / least),
        .ceiling = INFINITY,
    };
    const FwSpectrum all = {rate_hz, noise_floor.noise.size,
                            mean_density(scratch, recording, block, rate_hz)};
    const double *noise = fw_smooth(scratch, &noise_floor.noise, survey_octaves).power;
    const double least_trust = 0.02;
    noise_floor.trust = fw_smooth(scratch, &all, survey_octaves);
    for (size_t k = 0; k < fw_fft_bins(all.size); k++) {
        const double signal = fw_square(fmax(noise_floor.trust.power[k] - noise[k], 0));
        const double share = signal > 0 ? signal / (signal + fw_square(3 * noise[k])) : 0;
        noise_floor.trust.power[k] = fmax(share, least_trust);
    }
    return noise_floor;
}

double fw_sustained_peak(FwStretch recording, double rate_hz)
{
    const double louder_blocks = 16;
    FW_SCRATCH(scratch);
    const size_t block = fw_max_size(fw_seconds_to_frames(0.02, rate_hz), 1);
    const size_t count = (recording.frames + block - 1) / block;
    double *peaks = FW_TAKE(&scratch, double, count);
    for (size_t b = 0; b < count; b++) {
        peaks[b] = fw_peak(recording.samples + b * block,
                           fw_min_size(block, recording.frames - b * block));
    }
    return fw_quantile(peaks, count, fmax(1 - louder_blocks / (double)count, 0.5));
}

double fw_prominence(const double *envelope, size_t frames)
{
    enum {
        SAMPLES = 1024
    };
    double sample[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        sample[i] = envelope[(size_t)((double)i / SAMPLES * (double)frames)];
    }
    double highest = 0;
    for (size_t n = 0; n < frames; n++) {
        highest = fmax(highest, envelope[n]);
    }
    return highest / fw_median(sample, SAMPLES);
}

/** Dividing by the reference's smoothed magnitude keeps a pink signal's bass from ruling. */
static void match(const FwSpectrum *trust, FwStretch reference, double complex *spectrum,
                  size_t size)
{
    FW_SCRATCH(scratch);
    const double complex *known = fw_fft_float(&scratch, reference.samples, reference.frames, size);
    const FwSpectrum power = fw_coarse_power(&scratch, known, size, trust->rate_hz);
    const double *smooth = fw_smooth(&scratch, &power, survey_octaves).power;
    const double least = fw_db_to_power(-20) * fw_mean_square(reference.samples, reference.frames) *
                         (double)reference.frames;
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        const double weight = trust->power[fw_nearest_bin(trust, k, size)] /
                              sqrt(smooth[fw_nearest_bin(&power, k, size)] + least);
        spectrum[k] *= conj(known[k]) * weight;
    }
}

double *fw_correlate(FwScratch *scratch, const FwNoiseFloor *noise_floor, FwStretch recording,
                     FwStretch reference, size_t early_frames)
{
    const size_t ample_frames = 1 << 19;
    const size_t size = fw_fft_size(
        recording.frames + fw_max_size(fw_min_size(reference.frames, ample_frames), early_frames));
    const size_t edge =
        fw_min_size(fw_seconds_to_frames(0.025, noise_floor->trust.rate_hz), recording.frames / 2);
    double *samples = fw_fft_buffer(scratch, size);
    for (size_t n = 0; n < recording.frames; n++) {
        const double sample = recording.samples[n];
        samples[early_frames + n] =
            fw_window(n, recording.frames, edge, edge) *
            (fabs(sample) > noise_floor->ceiling ? copysign(noise_floor->ceiling, sample) : sample);
    }
    double complex *spectrum = fw_fft_in_place(samples, size);
    match(&noise_floor->trust, reference, spectrum, size);
    return fw_envelope(spectrum, size);
}

/** The lag in whole frames, with every band that is above the noise given the same strength. */
static size_t whole_lag(const FwSpectrum *noise, FwStretch first, FwStretch second)
{
    FW_SCRATCH(scratch);
    const double rate_hz = noise->rate_hz;
    const size_t size = fw_next_power_of_two(second.frames);
    const double complex *a =
        fw_stretch_spectrum(&scratch, first.samples, first.frames, size, rate_hz);
    const double complex *b =
        fw_stretch_spectrum(&scratch, second.samples, second.frames, size, rate_hz);
    const FwBandPairs pairs = fw_compare_spectra(noise, a, b, size, first.frames, 1.0 / 3);

    double complex *product = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    const double edge = exp2(1.0 / 6);
    const double bin_hz = rate_hz / (double)size;
    for (const FwBandPair *band = pairs.bands; band < pairs.bands + pairs.count; band++) {
        if (band->first <= 1.5 * band->noise || band->second == 0) {
            continue;
        }
        const double weight =
            (1 - band->noise / band->first) / sqrt(band->first * band->second * band->hz);
        for (size_t k = (size_t)ceil(band->hz / edge / bin_hz);
             (double)k < band->hz * edge / bin_hz; k++) {
            product[k] = weight * conj(a[k]) * b[k];
        }
    }
    const double *correlation = fw_fft_inverse(&scratch, product, size);
    size_t best = 0;
    for (size_t lag = 1; lag <= second.frames - first.frames; lag++) {
        best = correlation[lag] > correlation[best] ? lag : best;
    }
    return best;
}

/** Fits a delay to the bands' phases, each weighted by the inverse of its variance. */
static FwLag fit_phase_slope(const FwBandPairs *pairs, double rate_hz)
{
    const double best_coherence = 0.9999;
    double moment = 0;
    double information = 0;
    for (const FwBandPair *band = pairs->bands; band < pairs->bands + pairs->count; band++) {
        const double coherence =
            fmin(fw_power(band->cross) / fmax(band->first * band->second, 1e-100), best_coherence);
        const bool is_chance = coherence * band->freedom < 12 && coherence < 0.9;
        if (!is_chance && band->first > band->noise) {
            const double weight = 2 * band->freedom * coherence / (1 - coherence);
            const double omega = FW_TWO_PI * band->hz / rate_hz;
            moment -= weight * omega * carg(band->cross);
            information += weight * omega * omega;
        }
    }
    return information > 0 ? (FwLag){moment / information, 1 / sqrt(information)}
                           : (FwLag){0, INFINITY};
}

FwLag fw_find_lag(const FwSpectrum *noise, FwStretch first, FwStretch second)
{
    FW_SCRATCH(scratch);
    const size_t whole = whole_lag(noise, first, second);
    const size_t frames = first.frames;
    const size_t size = fw_next_power_of_two(frames);
    const double complex *a =
        fw_stretch_spectrum(&scratch, first.samples, frames, size, noise->rate_hz);
    double complex *b =
        fw_stretch_spectrum(&scratch, second.samples + whole, frames, size, noise->rate_hz);

    FwLag lag = {(double)whole, INFINITY};
    for (int pass = 0; pass < 3; pass++) {
        const FwBandPairs pairs = fw_compare_spectra(noise, a, b, size, frames, 1.0 / 3);
        const FwLag rest = fit_phase_slope(&pairs, noise->rate_hz);
        lag = (FwLag){lag.frames + rest.frames, rest.deviation_frames};
        const double complex step = cexp(I * FW_TWO_PI * rest.frames / (double)size);
        double complex turn = 1;
        for (size_t k = 0; k < fw_fft_bins(size); k++) {
            b[k] *= turn;
            turn *= step;
        }
    }
    return lag;
}
