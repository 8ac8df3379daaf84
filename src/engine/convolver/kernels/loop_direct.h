/* The direct-form FIR. Part of loops.h. */
#pragma once

/**
 * Adds a tile of taps to a tile of outputs. Tap m LANES + j meets output vector v in the input
 * vector at (v - m) LANES - j, so for each j seven loads feed sixteen products. Even and odd m go
 * to separate sums, which makes enough of them to hide the multiplier's latency.
 */
INLINED void add_tile_of_taps(Floats sums[2][FW_TILE_VECTORS], const float *input,
                              const float *taps)
{
    for (ptrdiff_t j = 0; j < LANES; j++) {
        UNROLLED
        for (ptrdiff_t shift = 1 - FW_TILE_VECTORS; shift < FW_TILE_VECTORS; shift++) {
            const Floats samples = load(input + shift * LANES - j);
            UNROLLED
            for (ptrdiff_t m = 0; m < FW_TILE_VECTORS; m++) {
                const ptrdiff_t v = m + shift;
                if (v >= 0 && v < FW_TILE_VECTORS) {
                    const Floats tap = repeat(taps + m * LANES + j, 1);
                    sums[m % 2][v] = add_product(sums[m % 2][v], tap, samples);
                }
            }
        }
    }
}

static void run_direct(const float *input, const float *taps, size_t tap_count,
                       const float *const *parts, size_t part_count, float *output, size_t frames)
{
    for (size_t frame = 0; frame < frames; frame += TILE_FRAMES) {
        Floats sums[2][FW_TILE_VECTORS] = {0};
        for (size_t tap = 0; tap < tap_count; tap += TILE_FRAMES) {
            add_tile_of_taps(sums, input + frame - tap, taps + tap);
        }
        for (size_t part = 0; part < part_count; part++) {
            UNROLLED
            for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
                sums[1][v] += load(parts[part] + frame + v * LANES);
            }
        }
        UNROLLED
        for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
            store(output + frame + v * LANES, sums[0][v] + sums[1][v]);
        }
    }
}
