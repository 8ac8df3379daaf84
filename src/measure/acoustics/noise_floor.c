#include "measure/acoustics/noise_floor.h"

#include "base/audio.h"
#include "base/memory.h"
#include "base/numbers.h"

static const double shortest_floor_seconds = 0.1;

/** Under the peak. Rounding in a resampler leaves less than this where there were zeros. */
static const double silence_db = -140;

/** Noise is steady if this many blocks in a row are this close. */
static const double block_seconds = 0.05;
static const double steady_db = 1.5;

/** As many blocks after the noise has begun to fall, padding is this far under it. */
static const double padding_db = -10;

enum {
    STEADY_BLOCKS = 6,
    ITERATIONS = 6,
};

static double mean_from(const FwEnergyCurve *curve, size_t first)
{
    double sum = 0;
    for (size_t i = first; i < curve->count; i++) {
        sum += curve->energy[i];
    }
    return sum / (double)(curve->count - first);
}

/**
 * How many of `count` steps from `start`, going by `stride`, are worth keeping. To keep a step
 * costs its noise N, and to drop it costs its sound E - N, so the best has the most of E - 2N.
 */
static size_t steps_worth_keeping(const double *start, ptrdiff_t stride, size_t count, double noise)
{
    size_t best = 0;
    double gain_since_best = 0;
    for (size_t i = 1; i <= count; i++) {
        gain_since_best += start[(ptrdiff_t)i * stride] - 2 * noise;
        if (gain_since_best > 0) {
            best = i;
            gain_since_best = 0;
        }
    }
    return best;
}

FwNoiseFloor fw_find_noise_floor(const FwEnergyCurve *curve)
{
    const size_t arrival = curve->arrival;
    const size_t after = curve->count - arrival - 1;
    const size_t shortest = (size_t)ceil(shortest_floor_seconds / curve->step_seconds);
    const size_t latest = curve->count - fw_min_size(shortest, after + 1);

    double noise = 0;
    size_t kept = after / 3;
    for (size_t i = 0; i < ITERATIONS; i++) {
        /* The decay goes on under the noise, so the noise is read from half as late again. */
        noise = mean_from(curve, fw_min_size(arrival + 2 + kept + kept / 2, latest));
        kept = steps_worth_keeping(curve->energy + arrival, 1, after, noise);
    }
    return (FwNoiseFloor){
        .reached = arrival + 1 + kept + kept / 4 <= latest,
        .energy = noise,
        .first = arrival - steps_worth_keeping(curve->energy + arrival, -1, arrival, noise),
        .end = arrival + 1 + kept,
    };
}

size_t fw_frames_before_silence(const float *samples, size_t frames)
{
    const double silence = fw_peak(samples, frames) * fw_db_to_gain(silence_db);
    while (frames > 1 && fabsf(samples[frames - 1]) <= silence) {
        frames--;
    }
    return frames;
}

/** The energy of the first run of steady blocks, or 0. */
static double steady_energy(const double *energy, size_t count)
{
    for (size_t first = 0; first + STEADY_BLOCKS <= count; first++) {
        double least = INFINITY;
        double most = 0;
        for (size_t i = first; i < first + STEADY_BLOCKS; i++) {
            least = fmin(least, energy[i]);
            most = fmax(most, energy[i]);
        }
        if (most <= least * fw_db_to_power(steady_db)) {
            return least;
        }
    }
    return 0;
}

size_t fw_frames_before_padding(const float *samples, size_t frames, double rate_hz)
{
    FW_SCRATCH(scratch);
    frames = fw_frames_before_silence(samples, frames);
    const size_t start = fw_peak_frame(samples, frames) + 1;
    const size_t block = fw_seconds_to_frames(block_seconds, rate_hz);
    const size_t count = (frames - start) / block;

    /* Differences favour the treble, where a block holds enough cycles for a steady reading. */
    double *energy = FW_TAKE(&scratch, double, count + 1);
    for (size_t n = 0; n < count * block; n++) {
        energy[n / block] += fw_square(samples[start + n] - samples[start + n - 1]);
    }
    const double steady = steady_energy(energy, count);
    size_t end = count;
    while (end > 0 && energy[end - 1] < steady / 2) {
        end--;
    }
    /* A very slow decay looks steady too, but does not then fall away. */
    const size_t beyond = end + STEADY_BLOCKS;
    const bool is_padding =
        end < count && (beyond >= count || energy[beyond] < steady * fw_db_to_power(padding_db));
    return is_padding ? start + end * block : frames;
}
