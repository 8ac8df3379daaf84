/*
 * Parallel second-order sections, one to a lane. Part of loops.h.
 *
 * They run in double precision: a pole at 15 Hz and 192 kHz remembers each rounding error for some
 * 100,000 frames, and neighbouring sections of a fitted bank largely cancel.
 */
#pragma once

typedef struct SectionTile {
    const Doubles *b0, *b1, *a1, *a2;
} SectionTile;

/** One frame. The new state takes the place of the older one, and the outputs are added to `sum`.
 */
INLINED void step_sections(SectionTile tile, double input, Doubles *older, const Doubles *newer,
                           Doubles *sum)
{
    const Doubles x = repeat_double(input);
    Doubles y = *sum;
    UNROLLED
    for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
        older[v] = subtract_double_product(subtract_double_product(x, tile.a2[v], older[v]),
                                           tile.a1[v], newer[v]);
        y = add_double_product(add_double_product(y, tile.b1[v], newer[v]), tile.b0[v], older[v]);
    }
    *sum = y;
}

/** Adds one tile of sections to a vector of partial sums for each frame. */
INLINED void run_tile_of_sections(const FwSectionArrays *sections, size_t first,
                                  const double *input, Doubles *restrict sums, size_t frames)
{
    const SectionTile tile = {
        (const Doubles *)(sections->b0 + first), (const Doubles *)(sections->b1 + first),
        (const Doubles *)(sections->a1 + first), (const Doubles *)(sections->a2 + first)};
    Doubles *kept_w1 = (Doubles *)(sections->w1 + first);
    Doubles *kept_w2 = (Doubles *)(sections->w2 + first);

    Doubles w1[FW_TILE_VECTORS];
    Doubles w2[FW_TILE_VECTORS];
    UNROLLED
    for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
        w1[v] = kept_w1[v];
        w2[v] = kept_w2[v];
    }
    /* The two states change roles with each frame, so that none is moved between registers. */
    for (size_t n = 0; n + 1 < frames; n += 2) {
        step_sections(tile, input[n], w2, w1, &sums[n]);
        step_sections(tile, input[n + 1], w1, w2, &sums[n + 1]);
    }
    const bool odd = frames % 2;
    if (odd) {
        step_sections(tile, input[frames - 1], w2, w1, &sums[frames - 1]);
    }
    UNROLLED
    for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
        (odd ? kept_w2 : kept_w1)[v] = w1[v];
        (odd ? kept_w1 : kept_w2)[v] = w2[v];
    }
}

static void run_sections(const FwSectionArrays *sections, const float *input, float *output,
                         size_t frames)
{
    double widened[FW_MAX_BANK_FRAMES];
    Doubles sums[FW_MAX_BANK_FRAMES];
    for (size_t n = 0; n < frames; n++) {
        widened[n] = input[n];
        sums[n] = (Doubles){0};
    }
    for (size_t first = 0; first < sections->count; first += TILE_SECTIONS) {
        run_tile_of_sections(sections, first, widened, sums, frames);
    }
    for (size_t n = 0; n < frames; n++) {
        output[n] += (float)sum_lanes(sums[n]);
    }
}
