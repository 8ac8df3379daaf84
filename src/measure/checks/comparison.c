#include "measure/checks/comparison.h"

#include "base/numbers.h"

double complex *fw_stretch_spectrum(FwScratch *scratch, const float *samples, size_t frames,
                                    size_t size, double rate_hz)
{
    const size_t edge = fw_min_size(fw_seconds_to_frames(0.025, rate_hz), frames / 2);
    double *faded = fw_fft_buffer(scratch, size);
    for (size_t n = 0; n < frames; n++) {
        faded[n] = samples[n] * fw_window(n, frames, edge, edge);
    }
    return fw_fft_in_place(faded, size);
}

FwBandPairs fw_compare_spectra(const FwSpectrum *noise, const double complex *first,
                               const double complex *second, size_t size, size_t frames,
                               double octaves)
{
    const FwRange range_hz = {22, fmin(23000, 0.48 * noise->rate_hz)};
    const double bin_hz = noise->rate_hz / (double)size;
    const size_t most = (size_t)(log2(range_hz.high / range_hz.low) / octaves);
    FwBandPairs pairs = {0};
    for (size_t i = 0; i < most; i++) {
        const double low_hz = range_hz.low * exp2((double)i * octaves);
        const size_t from = (size_t)ceil(low_hz / bin_hz);
        const size_t to = (size_t)ceil(low_hz * exp2(octaves) / bin_hz);
        if (from == to) {
            continue;
        }
        FwBandPair *band = &pairs.bands[pairs.count++];
        const double share = 1 / (double)(to - from);
        for (size_t k = from; k < to; k++) {
            band->first += share * fw_power(first[k]);
            band->second += share * fw_power(second[k]);
            band->cross += share * conj(first[k]) * second[k];
        }
        band->hz = low_hz * exp2(octaves / 2);
        band->noise = fw_smooth_at(noise, band->hz, fmax(octaves, 0.5)) * (double)frames;
        band->freedom = (double)(to - from) * (double)frames / (double)size;
    }
    return pairs;
}

FwBandPairs fw_compare_bands(const FwTake *take, const float *first, const float *second,
                             size_t frames, double octaves)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(frames + 1);
    return fw_compare_spectra(
        &take->noise, fw_stretch_spectrum(&scratch, first, frames, size, take->rate_hz),
        fw_stretch_spectrum(&scratch, second, frames, size, take->rate_hz), size, frames, octaves);
}

static const double above_noise = 10;

FwBandPairs fw_clear_bands(const FwBandPairs *pairs)
{
    const double below_strongest = fw_db_to_power(-20);
    double strongest = 0;
    for (const FwBandPair *band = pairs->bands; band < pairs->bands + pairs->count; band++) {
        if (band->first > above_noise * band->noise) {
            strongest = fmax(strongest, band->first * band->freedom);
        }
    }
    FwBandPairs clear = {0};
    for (const FwBandPair *band = pairs->bands; band < pairs->bands + pairs->count; band++) {
        if (band->first > above_noise * band->noise &&
            band->first * band->freedom > below_strongest * strongest) {
            clear.bands[clear.count++] = *band;
        }
    }
    return clear;
}

FwMismatch fw_bands_mismatch(const FwBandPairs *pairs, double least_correlation, double expected_db)
{
    const double lowest_treble_hz = 1900;
    const double top_of_voice_hz = 6000;
    const double same_level_db = 4;
    const FwBandPairs clear = fw_clear_bands(pairs);
    size_t unlike = 0;
    size_t other_level = 0;
    double lowest_hz = INFINITY;
    double highest_hz = 0;
    for (const FwBandPair *band = clear.bands; band < clear.bands + clear.count; band++) {
        if (creal(band->cross) <= least_correlation * sqrt(band->first * band->second)) {
            unlike++;
            other_level +=
                fabs(fw_power_to_db(band->second / band->first) - expected_db) > same_level_db;
            lowest_hz = fmin(lowest_hz, band->hz);
            highest_hz = band->hz;
        }
    }
    if (unlike < 2) {
        return FW_MISMATCH_NONE;
    }
    if (lowest_hz > lowest_treble_hz && clear.bands[0].hz < lowest_hz) {
        return FW_MISMATCH_MOVEMENT;
    }
    return 2 * other_level > unlike && highest_hz < top_of_voice_hz ? FW_MISMATCH_OTHER_SOUND
                                                                    : FW_MISMATCH_SLIP;
}

/*
 * A projection, which other sounds in the second signal do not raise. Those in the first lower it,
 * so where the two differ much the gain is only known to lie between that and the reverse one.
 */
static double band_excess_db(const FwBandPair *band, double expected_db)
{
    const double good_coherence = 0.85;
    const double least_db = fw_gain_to_db(cabs(band->cross) / band->first) - expected_db;
    const double coherence = fw_power(band->cross) / (band->first * band->second);
    return coherence < good_coherence ? fw_clamp(0, least_db, least_db - fw_gain_to_db(coherence))
                                      : least_db;
}

/* Loud bands count most, since they are the first to be clipped or limited. */
double fw_bands_excess_db(const FwBandPairs *pairs, double expected_db)
{
    const FwBandPairs clear = fw_clear_bands(pairs);
    double excess_db = 0;
    double doubt_db = 0;
    double weights = 0;
    for (const FwBandPair *band = clear.bands; band < clear.bands + clear.count; band++) {
        const double weight = (band->first - above_noise * band->noise) * band->freedom;
        const double noise_share = band->noise / band->first;
        excess_db += weight * band_excess_db(band, expected_db);
        doubt_db += weight * fw_gain_to_db(1 + noise_share + 2 * sqrt(noise_share / band->freedom));
        weights += weight;
    }
    return clear.count ? copysign(fmax(fabs(excess_db) - doubt_db, 0), excess_db) / weights : 0;
}

enum {
    HISTORY_BLOCKS = 12, /**< A cycle of the lowest tones. */
    ONSET_BLOCKS = 2,
};

static bool jumps(const double *power, size_t block, double ratio)
{
    for (size_t back = ONSET_BLOCKS + 1; back <= ONSET_BLOCKS + HISTORY_BLOCKS; back++) {
        if (power[block] <= ratio * power[block - back]) {
            return false;
        }
    }
    return true;
}

/** The mean square of the noise that is too low for a few blocks to average it out. */
static double rumble(const FwSpectrum *noise)
{
    const double highest_hz = 200;
    double sum = 0;
    for (size_t k = 1; (double)k * noise->rate_hz < highest_hz * (double)noise->size; k++) {
        sum += noise->power[k];
    }
    return 2 * sum / (double)noise->size;
}

const float *fw_find_click(const FwTake *take, const float *heard, const float *expected,
                           size_t frames)
{
    const size_t block = fw_seconds_to_frames(0.004, take->rate_hz);
    const double sudden = fw_db_to_power(11);
    const double harmful =
        (double)block * fmax(fw_db_to_power(-22) * fw_mean_square(expected, frames),
                             fw_db_to_power(15) * rumble(&take->noise));

    FW_SCRATCH(scratch);
    const size_t count = frames / block;
    double *departure = FW_TAKE(&scratch, double, count);
    double *signal = FW_TAKE(&scratch, double, count);
    for (size_t b = 0; b < count; b++) {
        for (size_t n = b * block; n < (b + 1) * block; n++) {
            departure[b] += fw_square(heard[n] - expected[n]);
            signal[b] += fw_square(expected[n]);
        }
        if (b >= ONSET_BLOCKS + HISTORY_BLOCKS && departure[b] > harmful &&
            jumps(departure, b, sudden) && !jumps(signal, b, sqrt(sudden))) {
            return heard + b * block;
        }
    }
    return NULL;
}
