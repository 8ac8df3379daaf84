/* The sum over a filter's partitions. Part of loops.h. */
#pragma once

INLINED Complex load_complex(const Complex *from)
{
    return (Complex){load((const float *)&from->real), load((const float *)&from->imaginary)};
}

INLINED void add_tile_product(Complex *sum, const Complex *signal, const Complex *filter)
{
    UNROLLED
    for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
        const Complex x = load_complex(signal + v);
        const Complex h = load_complex(filter + v);
        sum[v].real = add_product(sum[v].real, x.real, h.real);
        sum[v].imaginary = add_product(sum[v].imaginary, x.real, h.imaginary);
        sum[v].real = subtract_product(sum[v].real, x.imaginary, h.imaginary);
        sum[v].imaginary = add_product(sum[v].imaginary, x.imaginary, h.real);
    }
}

INLINED void copy_tile(Complex *to, const Complex *from)
{
    UNROLLED
    for (size_t v = 0; v < FW_TILE_VECTORS; v++) {
        to[v].real = from[v].real;
        to[v].imaginary = from[v].imaginary;
    }
}

/** Adds the line's spectra, from the newest on, times the `count` partitions from `filter` on. */
INLINED void add_terms(Complex *sum, const FwProduct *p, const Complex *line, const Complex *filter,
                       size_t count)
{
    size_t slot = p->slot;
    for (size_t term = 0; term < count; term++) {
        add_tile_product(sum, line + slot * FW_TILE_VECTORS, filter + term * FW_TILE_VECTORS);
        slot = slot + 1 == p->depth ? 0 : slot + 1;
    }
}

static void multiply_spectra(const FwProduct *product, size_t first_tile, size_t end_tile)
{
    const FwProduct p = *product;
    for (size_t tile = first_tile; tile < end_tile; tile++) {
        const size_t first = tile * FW_TILE_VECTORS;
        const Complex *filter = (const Complex *)p.filter + first * p.partitions;
        Complex *line = (Complex *)p.line + first * p.depth;
        copy_tile(line + p.slot * FW_TILE_VECTORS, (const Complex *)p.newest + first);

        Complex sum[FW_TILE_VECTORS] = {0};
        if (p.carried) {
            copy_tile(sum, (const Complex *)p.carried + first);
        }
        add_terms(sum, &p, line, filter, p.terms);
        copy_tile((Complex *)p.sum + first, sum);

        for (size_t lead = 1; lead <= p.ahead_count && lead < p.partitions; lead++) {
            const size_t left = p.partitions - lead;
            Complex ahead[FW_TILE_VECTORS] = {0};
            add_terms(ahead, &p, line, filter + lead * FW_TILE_VECTORS,
                      p.terms < left ? p.terms : left);
            copy_tile((Complex *)p.ahead + (lead - 1) * p.tiles * FW_TILE_VECTORS + first, ahead);
        }
    }
}
