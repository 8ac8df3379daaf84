/*
 * The sum over an output's partitions. Part of loops.h.
 *
 * Four sums are in flight: a whole tile of one block, half a tile of two, or a quarter of four.
 */
#pragma once

INLINED Complex load_complex(const Complex *from)
{
    return (Complex){load((const float *)&from->real), load((const float *)&from->imaginary)};
}

INLINED void store_complex(Complex *to, Complex value)
{
    to->real = value.real;
    to->imaginary = value.imaginary;
}

INLINED void add_complex_product(Complex *sum, Complex x, Complex h)
{
    sum->real = add_product(sum->real, x.real, h.real);
    sum->imaginary = add_product(sum->imaginary, x.real, h.imaginary);
    sum->real = subtract_product(sum->real, x.imaginary, h.imaginary);
    sum->imaginary = add_product(sum->imaginary, x.imaginary, h.real);
}

/**
 * One spectrum of the line meets partition `index` of a run for this block, and the partitions
 * after that for the blocks to come. `at_edge` says that some may lie outside the run's `count`.
 */
INLINED void add_term(Complex *sums, const Complex *signal, const Complex *filter, ptrdiff_t index,
                      size_t count, size_t batch, bool at_edge)
{
    const size_t width = FW_TILE_VECTORS / batch;
    UNROLLED
    for (size_t v = 0; v < width; v++) {
        const Complex x = load_complex(signal + v);
        UNROLLED
        for (ptrdiff_t lead = 0; lead < (ptrdiff_t)batch; lead++) {
            if (!at_edge || (size_t)(index + lead) < count) {
                add_complex_product(&sums[(size_t)lead * width + v], x,
                                    load_complex(filter + (index + lead) * FW_TILE_VECTORS + v));
            }
        }
    }
}

INLINED void prefetch(const Complex *from, size_t vectors)
{
    UNROLLED
    for (size_t byte = 0; byte < vectors * sizeof(Complex); byte += 64) {
        __builtin_prefetch((const char *)from + 4096 + byte);
    }
}

/** `filter` is the run's first partition of `tile`, and the sums start at `vector` of the tile. */
INLINED void add_run(Complex *sums, const FwPartitionRun *run, const Complex *filter, size_t tile,
                     size_t vector, size_t ages, size_t batch)
{
    const FwSpectrumLine *line = run->line;
    const size_t depth = line->depth;
    const size_t count = run->count;
    const size_t filled = line->filled < ages ? line->filled : ages;
    const size_t youngest = run->first < batch ? 0 : run->first - (batch - 1);
    const size_t oldest = run->first + count < filled ? run->first + count : filled;

    const Complex *spectra = (const Complex *)line->spectra + tile * depth * FW_TILE_VECTORS;
    size_t slot = line->slot + youngest;
    slot -= slot < depth ? 0 : depth;
    ptrdiff_t index = (ptrdiff_t)youngest - (ptrdiff_t)run->first;
    const ptrdiff_t end = (ptrdiff_t)oldest - (ptrdiff_t)run->first;
    const size_t width = FW_TILE_VECTORS / batch;
    const Complex *next_filter = filter + vector * count;
    const Complex *next_signal = spectra + vector * depth;
    for (; index < end; index++) {
        const Complex *signal = spectra + slot * FW_TILE_VECTORS + vector;
        if (batch > 1) {
            prefetch(next_filter, width);
            prefetch(next_signal, width);
            next_filter += width;
            next_signal += width;
        }
        if (batch == 1 || (index >= 0 && (size_t)index + batch <= count)) {
            add_term(sums, signal, filter + vector, index, count, batch, false);
        } else {
            add_term(sums, signal, filter + vector, index, count, batch, true);
        }
        slot = slot + 1 == depth ? 0 : slot + 1;
    }
}

INLINED void multiply_tiles(const FwProduct *product, size_t first_tile, size_t end_tile,
                            size_t batch)
{
    const FwProduct p = *product;
    const size_t width = FW_TILE_VECTORS / batch;
    const Complex *filter = (const Complex *)p.filter;
    for (size_t tile = first_tile; tile < end_tile; tile++) {
        const Complex *tile_filter = filter;
        for (size_t vector = 0; vector < FW_TILE_VECTORS; vector += width) {
            const size_t first = tile * FW_TILE_VECTORS + vector;
            Complex sums[FW_TILE_VECTORS] = {0};
            UNROLLED
            for (size_t v = 0; v < width; v++) {
                if (p.carried) {
                    sums[v] = load_complex((const Complex *)p.carried + first + v);
                }
            }
            filter = tile_filter;
            for (const FwPartitionRun *run = p.runs; run < p.runs + p.run_count; run++) {
                add_run(sums, run, filter, tile, vector, p.ages, batch);
                filter += run->count * FW_TILE_VECTORS;
            }
            UNROLLED
            for (size_t k = 0; k < FW_TILE_VECTORS; k++) {
                const size_t lead = k / width;
                Complex *spectrum =
                    lead ? (Complex *)p.ahead + (lead - 1) * p.spectrum_tiles * FW_TILE_VECTORS
                         : (Complex *)p.sum;
                store_complex(spectrum + first + k % width, sums[k]);
            }
        }
    }
}

static void multiply_spectra(const FwProduct *product, size_t first_tile, size_t end_tile)
{
    if (product->batch == 1) {
        multiply_tiles(product, first_tile, end_tile, 1);
    } else if (product->batch == 2) {
        multiply_tiles(product, first_tile, end_tile, 2);
    } else {
        multiply_tiles(product, first_tile, end_tile, 4);
    }
}
