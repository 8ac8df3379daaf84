/*
 * The sum over a filter's partitions. Part of loops.h.
 *
 * Four sums are in flight: a whole tile of one block, half a tile of two, or a quarter of four.
 * Each vector of the filter is loaded once for all of them.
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

enum {
    CACHE_LINE_BYTES = 64,
    FILTER_PREFETCH_BYTES = 2048,
    SIGNAL_PREFETCH_BYTES = 256,
    /** Blocks whose signal is kept from the term before. One more would not fit in 16 registers. */
    KEPT_BLOCKS = 2,
};

INLINED void prefetch(const Complex *from, size_t vectors)
{
    UNROLLED
    for (size_t byte = 0; byte < vectors * sizeof(Complex); byte += CACHE_LINE_BYTES) {
        __builtin_prefetch((const char *)from + byte);
    }
}

INLINED Complex signal_at(const FwProduct *p, size_t age, size_t vector)
{
    return load_complex((const Complex *)p->signals[age] + vector);
}

/** `sums` and `window` hold, for each block in turn, `width` vectors from `first` on. */
INLINED void add_terms(Complex *sums, const FwProduct *p, const Complex *filter, size_t first,
                       size_t batch)
{
    const size_t width = FW_TILE_VECTORS / batch;
    Complex window[FW_TILE_VECTORS];
    UNROLLED
    for (size_t k = width; k < FW_TILE_VECTORS; k++) {
        window[k] = signal_at(p, batch - 1 - k / width, first + k % width);
    }
#pragma GCC unroll 2
    for (size_t term = 0; term < p->terms; term++, filter += width) {
        prefetch(filter + FILTER_PREFETCH_BYTES / sizeof(Complex), width);
        if (batch > 1) {
            const Complex *signal = (const Complex *)p->signals[term + batch - 1] + first;
            prefetch(signal + SIGNAL_PREFETCH_BYTES / sizeof(Complex), width);
        }
        UNROLLED
        for (size_t v = 0; v < width; v++) {
            const Complex h = load_complex(filter + v);
            UNROLLED
            for (size_t block = batch; block-- > 0;) {
                const size_t k = block * width + v;
                const bool kept = block > 0 && block <= KEPT_BLOCKS;
                const Complex x =
                    kept ? window[k] : signal_at(p, term + batch - 1 - block, first + v);
                add_complex_product(&sums[k], x, h);
                if (block + 1 < batch) {
                    window[k + width] = x;
                }
            }
        }
    }
}

INLINED void multiply_tiles(const FwProduct *product, size_t first_tile, size_t end_tile,
                            size_t batch)
{
    const FwProduct p = *product;
    const size_t width = FW_TILE_VECTORS / batch;
    const Complex *filter = (const Complex *)p.filter;
    for (size_t first = first_tile * FW_TILE_VECTORS; first < end_tile * FW_TILE_VECTORS;
         first += width, filter += width * p.partitions) {
        Complex sums[FW_TILE_VECTORS] = {0};
        if (p.from) {
            UNROLLED
            for (size_t k = 0; k < FW_TILE_VECTORS; k++) {
                sums[k] = load_complex((const Complex *)(p.from + k / width * p.stride) + first +
                                       k % width);
            }
        }
        add_terms(sums, &p, filter, first, batch);
        UNROLLED
        for (size_t k = 0; k < FW_TILE_VECTORS; k++) {
            store_complex((Complex *)(p.to + k / width * p.stride) + first + k % width, sums[k]);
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
