/* Down to a lower rate and up again, by a whole factor. Part of loops.h. */
#pragma once

static void decimate(const float *input, const float *window, size_t factor, float *low,
                     size_t low_frames)
{
    for (size_t m = 0; m < low_frames; m++, input += factor) {
        Floats sums[FW_TILE_VECTORS] = {0};
        for (size_t tap = 0; tap < FW_RESAMPLING_SPAN * factor; tap += TILE_FRAMES) {
            UNROLLED
            for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
                const size_t at = tap + v * LANES;
                sums[v] = add_product(sums[v], load(input + at), load(window + at));
            }
        }
        float lanes[LANES];
        store(lanes, running_sum((sums[0] + sums[1]) + (sums[2] + sums[3])));
        low[m] = lanes[LANES - 1];
    }
}

static void interpolate(const float *low, size_t low_frames, const float *window, size_t factor,
                        float *output)
{
    for (size_t phase = 0; phase < factor; phase += LANES) {
        Floats taps[FW_RESAMPLING_SPAN];
        UNROLLED
        for (size_t age = 0; age < FW_RESAMPLING_SPAN; age++) {
            taps[age] = load(window + age * factor + phase);
        }
        for (size_t m = 0; m < low_frames; m++) {
            Floats sums[2] = {0};
            UNROLLED
            for (size_t age = 0; age < FW_RESAMPLING_SPAN; age++) {
                sums[age % 2] = add_product(sums[age % 2], repeat(low + m - age, 1), taps[age]);
            }
            float *frames = output + m * factor + phase;
            store(frames, load(frames) + (sums[0] + sums[1]));
        }
    }
}
