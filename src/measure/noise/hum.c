#include "measure/noise/hum.h"

#include "base/numbers.h"
#include "base/setting.h"
#include "measure/noise/tone_track.h"

enum {
    HARMONICS = 32,
    SEARCHED_HARMONICS = 7, /**< Those that tell the frequency. */
    LEAST_BLOCKS = 8,
};

static const double mains_hz[] = {50, 60};
static const double most_offset_hz = 0.6;
static const double offset_step_hz = 0.004;
static const double faintest_dbfs = -110;

/** A Hann window this long parts a tone from what lies `beside_hz` away. Blocks overlap by half. */
static const double block_seconds = 0.2;
static const FwRange beside_hz = {15, 26};

/** The low bins of a recording's blocks. */
typedef struct Spectrogram {
    double rate_hz;
    double bin_hz;
    size_t hop;
    size_t blocks;
    size_t bins;
    float complex *values; /**< Scaled so that a tone on a bin reads its amplitude. */
} Spectrogram;

typedef struct Mains {
    double hz;
    double power; /**< The mean square of all harmonics. */
    const double complex *tracks[HARMONICS + 1];
} Mains;

static Spectrogram spectrogram_of(FwScratch *scratch, const FwAudio *sound, size_t hop)
{
    const size_t size = fw_next_power_of_two(2 * hop);
    Spectrogram all = {sound->rate_hz, sound->rate_hz / (double)size, hop,
                       .blocks = sound->frames / hop - 1};
    all.bins = fw_min_size((size_t)((HARMONICS + 1) * mains_hz[1] / all.bin_hz), size / 2);
    all.values = FW_TAKE(scratch, float complex, all.blocks *all.bins);
    double *window = FW_TAKE(scratch, double, 2 * hop);
    for (size_t n = 0; n < 2 * hop; n++) {
        window[n] = (1 - cos(M_PI * (double)n / (double)hop)) / (double)hop;
    }
    for (size_t b = 0; b < all.blocks; b++) {
        FW_SCRATCH(own);
        double *block = fw_fft_buffer(&own, size);
        for (size_t n = 0; n < 2 * hop; n++) {
            block[n] = window[n] * sound->samples[b * hop + n];
        }
        const double complex *bins = fw_fft_in_place(block, size);
        for (size_t k = 0; k < all.bins; k++) {
            all.values[b * all.bins + k] = (float complex)bins[k];
        }
    }
    return all;
}

static double power_beside(const Spectrogram *all, size_t block, size_t bin)
{
    const float complex *centre = all->values + block * all->bins + bin;
    const size_t nearest = (size_t)ceil(beside_hz.low / all->bin_hz);
    const size_t furthest = (size_t)(beside_hz.high / all->bin_hz);
    double sum = 0;
    for (size_t k = nearest; k <= furthest; k++) {
        sum += fw_power(*(centre - k)) + fw_power(centre[k]);
    }
    return sum / (double)(2 * (furthest - nearest + 1));
}

static FwToneReadings read_tone(FwScratch *scratch, const Spectrogram *all, double hz)
{
    const double least_variance = 1e-20;
    const FwToneReadings readings = {all->blocks, FW_TAKE(scratch, double complex, all->blocks),
                                     FW_TAKE(scratch, double, all->blocks)};
    const size_t bin = (size_t)lround(hz / all->bin_hz);
    const double hop_seconds = (double)all->hop / all->rate_hz;

    /* A Hann window's response to a tone that gains this many cycles on the bin in a block. */
    const double cycles = (hz - (double)bin * all->bin_hz) * 2 * hop_seconds;
    const double sinc = cycles == 0 ? 1 : sin(M_PI * cycles) / (M_PI * cycles);
    const double complex gain = sinc / (1 - fw_square(cycles)) * cexp(I * M_PI * cycles);

    double *beside = FW_TAKE(scratch, double, all->blocks);
    for (size_t b = 0; b < all->blocks; b++) {
        readings.amplitude[b] = all->values[b * all->bins + bin] / gain *
                                cexp(-I * FW_TWO_PI * hz * hop_seconds * (double)b);
        beside[b] = power_beside(all, b, bin) + least_variance;
    }
    for (size_t b = 0; b < all->blocks; b++) {
        /* So few bins can be low by chance, which the quieter neighbour then makes up for. */
        const double neighbour =
            fmin(beside[b ? b - 1 : 1], beside[b + 1 < all->blocks ? b + 1 : b - 1]);
        readings.variance[b] = fmax(beside[b], neighbour);
    }
    return readings;
}

/** The mains frequency near `nominal_hz`, or NAN if none of its low harmonics stands out. */
static double find_frequency(const Spectrogram *all, double nominal_hz)
{
    FW_SCRATCH(scratch);
    const size_t steps = (size_t)(2 * most_offset_hz / offset_step_hz) + 1;
    const double radians_per_hz = FW_TWO_PI * (double)all->hop / all->rate_hz;
    double *score = FW_TAKE(&scratch, double, steps);
    for (int k = 1; k <= SEARCHED_HARMONICS; k++) {
        const FwToneReadings readings = read_tone(&scratch, all, k * nominal_hz);
        const double power = fw_tone_power(&readings);
        for (size_t i = 0; power > 0 && i < steps; i++) {
            const double offset_hz = (double)i * offset_step_hz - most_offset_hz;
            score[i] += fw_tone_likelihood(&readings, power, k * offset_hz * radians_per_hz);
        }
    }
    size_t best = 1;
    for (size_t i = 2; i + 1 < steps; i++) {
        best = score[i] > score[best] ? i : best;
    }
    const double bend = 2 * score[best] - score[best - 1] - score[best + 1];
    const double rest = bend > 0 ? (score[best + 1] - score[best - 1]) / (2 * bend) : 0;
    const double offset_hz = ((double)best + fw_clamp(rest, -1, 1)) * offset_step_hz;
    return score[best] > 0 ? nominal_hz - most_offset_hz + offset_hz : NAN;
}

static Mains follow_mains(FwScratch *scratch, const Spectrogram *all, double nominal_hz)
{
    Mains mains = {.hz = find_frequency(all, nominal_hz)};
    for (int k = 1; k <= HARMONICS && !isnan(mains.hz); k++) {
        const FwToneReadings readings = read_tone(scratch, all, k * mains.hz);
        const double power = fw_tone_power(&readings);
        if (power > fw_db_to_power(faintest_dbfs) && (k <= SEARCHED_HARMONICS || mains.power > 0)) {
            mains.tracks[k] = fw_tone_track(scratch, &readings, power);
            mains.power += mains.tracks[k] ? power / 2 : 0;
        }
    }
    return mains;
}

/** Block b is centred on frame (b + 1) hop, and the amplitude runs straight between centres. */
static void subtract(FwAudio *sound, const Spectrogram *all, double hz, const double complex *track)
{
    const double radians = FW_TWO_PI * hz / sound->rate_hz;
    const double complex step = cexp(I * radians);
    for (size_t first = 0, b = 0; first < sound->frames; first += all->hop, b++) {
        const double complex from = track[fw_min_size(b ? b - 1 : 0, all->blocks - 1)];
        const double complex slope =
            (track[fw_min_size(b, all->blocks - 1)] - from) / (double)all->hop;
        double complex turn = cexp(I * radians * (double)first);
        for (size_t n = 0; n < fw_min_size(all->hop, sound->frames - first); n++) {
            const double complex amplitude = from + slope * (double)n;
            sound->samples[first + n] -=
                (float)(creal(amplitude) * creal(turn) - cimag(amplitude) * cimag(turn));
            turn *= step;
        }
    }
}

/** Digital silence at either end is padding, which has no hum. */
static FwAudio without_padding(const FwAudio *recording)
{
    FwAudio sound = {recording->rate_hz, 1, recording->frames, recording->samples};
    while (sound.frames > 0 && sound.samples[sound.frames - 1] == 0) {
        sound.frames--;
    }
    for (; sound.frames > 0 && sound.samples[0] == 0; sound.frames--) {
        sound.samples++;
    }
    return sound;
}

FwHum fw_hum_remove(FwAudio *recording)
{
    FwAudio sound = without_padding(recording);
    const size_t hop = fw_seconds_to_frames(block_seconds / 2, sound.rate_hz);
    if (sound.frames / hop <= LEAST_BLOCKS) {
        return (FwHum){NAN, NAN};
    }
    FW_SCRATCH(scratch);
    const Spectrogram all = spectrogram_of(&scratch, &sound, hop);
    Mains found = {0};
    for (size_t i = 0; i < FW_COUNT(mains_hz); i++) {
        const Mains mains = follow_mains(&scratch, &all, mains_hz[i]);
        found = mains.power > found.power ? mains : found;
    }
    for (int k = 1; k <= HARMONICS; k++) {
        if (found.tracks[k]) {
            subtract(&sound, &all, k * found.hz, found.tracks[k]);
        }
    }
    return found.power > 0 ? (FwHum){found.hz, fw_power_to_db(found.power)} : (FwHum){NAN, NAN};
}
