#include "engine/samples.h"

#include <stdint.h>
#include <string.h>

/* Memory bounds these loops, so the vectors that every SSE2 or NEON machine has are enough. */
enum {
    LANES = 4,
    GROUP_FRAMES = 8 * LANES,
};
typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t Bits __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

/** Without its sign, a float's bits sort as its magnitude does, with infinity and NaN on top. */
static const int32_t magnitude_mask = INT32_MAX;

static int32_t magnitude_bits(float sample)
{
    int32_t bits;
    memcpy(&bits, &sample, sizeof bits);
    return bits & magnitude_mask;
}

void fw_samples_scale(const float *input, float *output, size_t frames, float gain)
{
    size_t i = 0;
    for (; i + LANES <= frames; i += LANES) {
        *(Floats *)&output[i] = *(const Floats *)&input[i] * gain;
    }
    for (; i < frames; i++) {
        output[i] = input[i] * gain;
    }
}

void fw_samples_add_scaled(const float *input, float *output, size_t frames, float gain)
{
    size_t i = 0;
    for (; i + LANES <= frames; i += LANES) {
        *(Floats *)&output[i] += *(const Floats *)&input[i] * gain;
    }
    for (; i < frames; i++) {
        output[i] += input[i] * gain;
    }
}

bool fw_samples_are_silent(const float *samples, size_t frames)
{
    if (frames > 0 && magnitude_bits(samples[0]) != 0) {
        return false;
    }
    size_t i = 0;
    for (; i + GROUP_FRAMES <= frames; i += GROUP_FRAMES) {
        const Bits *v = (const Bits *)&samples[i];
        const Bits any = v[0] | v[1] | v[2] | v[3] | v[4] | v[5] | v[6] | v[7];
        if ((any[0] | any[1] | any[2] | any[3]) & magnitude_mask) {
            return false;
        }
    }
    while (i < frames && magnitude_bits(samples[i]) == 0) {
        i++;
    }
    return i == frames;
}

/** Copies whole groups of vectors as they are, and returns how many frames of them were good. */
static size_t copy_while_good(const float *input, float *output, size_t frames, int32_t limit)
{
    size_t i = 0;
    for (; i + GROUP_FRAMES <= frames; i += GROUP_FRAMES) {
        Bits bad = {0};
#pragma GCC unroll 8
        for (size_t k = 0; k < GROUP_FRAMES; k += LANES) {
            const Bits bits = *(const Bits *)&input[i + k];
            *(Bits *)&output[i + k] = bits;
            /* This is negative beyond the limit. */
            bad |= limit - (bits & magnitude_mask);
        }
        if ((bad[0] | bad[1] | bad[2] | bad[3]) < 0) {
            break;
        }
    }
    return i;
}

size_t fw_samples_scrub(const float *input, float *output, size_t frames, float most)
{
    const int32_t limit = magnitude_bits(most);
    size_t scrubbed = 0;
    for (size_t i = copy_while_good(input, output, frames, limit); i < frames; i++) {
        const bool bad = magnitude_bits(input[i]) > limit;
        output[i] = bad ? 0 : input[i];
        scrubbed += bad;
    }
    return scrubbed;
}

/** The compiler makes one instruction of this. */
static Floats greater(Floats a, Floats b)
{
    Floats result = {0};
    for (size_t lane = 0; lane < LANES; lane++) {
        result[lane] = a[lane] > b[lane] ? a[lane] : b[lane];
    }
    return result;
}

static Floats magnitudes(Floats samples)
{
    return (Floats)((Bits)samples & magnitude_mask);
}

FwLevels fw_samples_scale_and_measure(float *samples, size_t frames, float gain)
{
    Floats peaks = {0};
    Floats sums = {0};
    size_t i = 0;
    for (; i + 2 * (size_t)LANES <= frames; i += 2 * (size_t)LANES) {
        Floats *pair = (Floats *)&samples[i];
        const Floats first = pair[0] * gain;
        const Floats second = pair[1] * gain;
        pair[0] = first;
        pair[1] = second;
        peaks = greater(peaks, greater(magnitudes(first), magnitudes(second)));
        sums += first * first + second * second;
    }
    for (; i < frames; i++) {
        samples[i] *= gain;
        peaks = greater(peaks, magnitudes((Floats){samples[i]}));
        sums[0] += samples[i] * samples[i];
    }
    peaks = greater(peaks, (Floats){peaks[2], peaks[3]});
    return (FwLevels){greater(peaks, (Floats){peaks[1]})[0], sums[0] + sums[1] + sums[2] + sums[3]};
}
