/*
 * A transform made for overlap-save. Part of loops.h.
 *
 * Overlap-save discards what wraps round, so it may as well multiply modulo x^2N + 1 as modulo
 * x^2N - 1. A real polynomial modulo x^2N + 1 is known from its remainder modulo x^N - i, which is
 * simply older + i newer. Halving that modulus again and again (see twiddles.h) leaves N complex
 * bins that multiply one by one. Unlike a real FFT, this has no pass to untangle the halves and no
 * special bins at 0 Hz and half the rate; and as their order is free, it has no bit reversal.
 */
#pragma once

#include "engine/convolver/kernels/twiddles.h"

enum {
    /** A stretch of 16 kB is finished while it is in the first-level cache. */
    CACHED_VECTORS = 16384 / sizeof(Complex)
};

/** The twiddles of `count` neighbouring nodes, each in its own lanes. */
INLINED Complex twiddles_at(size_t node, size_t count)
{
    return (Complex){repeat(fw_twiddles.real + node, count),
                     repeat(fw_twiddles.imaginary + node, count)};
}

/** Given a + w b, the other half is 2 a less that. A split thus takes six fused operations. */
INLINED void finish_split(Complex *a, Complex *b, Floats real, Floats imaginary)
{
    const Floats two = repeat(&(const float){2}, 1);
    *b = (Complex){add_product(-real, two, a->real), add_product(-imaginary, two, a->imaginary)};
    *a = (Complex){real, imaginary};
}

/** (a, b) becomes (a + w b, a - w b): the remainders of a + x^n b modulo x^n - w and x^n + w. */
INLINED void split(Complex *a, Complex *b, Complex w)
{
    finish_split(
        a, b, subtract_product(add_product(a->real, b->real, w.real), b->imaginary, w.imaginary),
        add_product(add_product(a->imaginary, b->real, w.imaginary), b->imaginary, w.real));
}

/** Undoes split(), but for a factor of two. */
INLINED void join(Complex *a, Complex *b, Complex w)
{
    const Floats real = a->real - b->real;
    const Floats imaginary = a->imaginary - b->imaginary;
    *a = (Complex){a->real + b->real, a->imaginary + b->imaginary};
    *b = (Complex){add_product(real * w.real, imaginary, w.imaginary),
                   subtract_product(imaginary * w.real, real, w.imaginary)};
}

/** split() with i w for w. */
INLINED void split_turned(Complex *a, Complex *b, Complex w)
{
    finish_split(
        a, b,
        subtract_product(subtract_product(a->real, b->real, w.imaginary), b->imaginary, w.real),
        subtract_product(add_product(a->imaginary, b->real, w.real), b->imaginary, w.imaginary));
}

/** join() with i w for w. */
INLINED void join_turned(Complex *a, Complex *b, Complex w)
{
    const Floats real = a->imaginary - b->imaginary;
    const Floats imaginary = b->real - a->real;
    *a = (Complex){a->real + b->real, a->imaginary + b->imaginary};
    *b = (Complex){add_product(real * w.real, imaginary, w.imaginary),
                   subtract_product(imaginary * w.real, real, w.imaginary)};
}

/** What two levels need. The right child's twiddle is i times the left's, and takes no register. */
typedef struct Family {
    Complex parent, left;
} Family;

INLINED Family family_at(size_t node)
{
    return (Family){twiddles_at(node, 1), twiddles_at(2 * node, 1)};
}

INLINED void split_twice(Complex x[4], const Family *w)
{
    split(&x[0], &x[2], w->parent);
    split(&x[1], &x[3], w->parent);
    split(&x[0], &x[1], w->left);
    split_turned(&x[2], &x[3], w->left);
}

INLINED void join_twice(Complex x[4], const Family *w)
{
    join(&x[0], &x[1], w->left);
    join_turned(&x[2], &x[3], w->left);
    join(&x[0], &x[2], w->parent);
    join(&x[1], &x[3], w->parent);
}

INLINED void gather(Complex x[4], const Complex *from, size_t stride)
{
    UNROLLED
    for (size_t k = 0; k < 4; k++) {
        x[k] = (Complex){from[k * stride].real, from[k * stride].imaginary};
    }
}

INLINED void scatter(const Complex x[4], Complex *to, size_t stride)
{
    UNROLLED
    for (size_t k = 0; k < 4; k++) {
        to[k * stride].real = x[k].real;
        to[k * stride].imaginary = x[k].imaginary;
    }
}

/** The vectors from `first` to `end` of a spectrum of `total`. */
typedef struct Stretch {
    Complex *bins;
    size_t total;
    size_t first, end;
} Stretch;

/** The node whose polynomial is the `span` vectors from `first`. */
INLINED size_t node_of(const Stretch *stretch, size_t first, size_t span)
{
    return (stretch->total + first) >> __builtin_ctzl(span);
}

/** Takes each polynomial of `span` vectors two levels down the tree, or back up to it. */
INLINED void pass(const Stretch *stretch, size_t span, void step(Complex[4], const Family *))
{
    const size_t quarter = span / 4;
    for (size_t first = stretch->first; first < stretch->end; first += span) {
        const Family w = family_at(node_of(stretch, first, span));
        for (size_t v = first; v < first + quarter; v++) {
            Complex x[4];
            gather(x, stretch->bins + v, quarter);
            step(x, &w);
            scatter(x, stretch->bins + v, quarter);
        }
    }
}

/**
 * The levels within a vector. Zipping two sibling vectors puts all the lower halves in one and the
 * upper halves in the other, with neighbouring nodes in neighbouring lanes, so that each level is
 * one zip and one split. It begins with the polynomials of `span` vectors, which is 1, 2 or 4.
 */
INLINED void split_lanes(const Stretch *stretch, size_t span)
{
    for (size_t v = stretch->first; v < stretch->end; v += 4) {
        const size_t node = node_of(stretch, v, 2);
        Complex x[4];
        gather(x, stretch->bins + v, 1);
        if (span == 4) {
            const Family w = family_at(node / 2);
            split_twice(x, &w);
        } else if (span == 2) {
            split(&x[0], &x[1], twiddles_at(node, 1));
            split_turned(&x[2], &x[3], twiddles_at(node, 1));
        }
        UNROLLED
        for (size_t nodes = 2; nodes <= LANES; nodes *= 2) {
            UNROLLED
            for (size_t k = 0; k < 4; k += 2) {
                zip(&x[k].real, &x[k + 1].real, nodes);
                zip(&x[k].imaginary, &x[k + 1].imaginary, nodes);
                split(&x[k], &x[k + 1], twiddles_at((node + k / 2) * nodes, nodes));
            }
        }
        scatter(x, stretch->bins + v, 1);
    }
}

INLINED void join_lanes(const Stretch *stretch, size_t span)
{
    for (size_t v = stretch->first; v < stretch->end; v += 4) {
        const size_t node = node_of(stretch, v, 2);
        Complex x[4];
        gather(x, stretch->bins + v, 1);
        UNROLLED
        for (size_t nodes = LANES; nodes >= 2; nodes /= 2) {
            UNROLLED
            for (size_t k = 0; k < 4; k += 2) {
                join(&x[k], &x[k + 1], twiddles_at((node + k / 2) * nodes, nodes));
                unzip(&x[k].real, &x[k + 1].real, nodes);
                unzip(&x[k].imaginary, &x[k + 1].imaginary, nodes);
            }
        }
        if (span == 4) {
            const Family w = family_at(node / 2);
            join_twice(x, &w);
        } else if (span == 2) {
            join(&x[0], &x[1], twiddles_at(node, 1));
            join_turned(&x[2], &x[3], twiddles_at(node, 1));
        }
        scatter(x, stretch->bins + v, 1);
    }
}

/** The first span on the way down from `total`, by quarters, that fits the cache. */
INLINED size_t cached_span(size_t total)
{
    size_t span = total / 4;
    while (span > CACHED_VECTORS) {
        span /= 4;
    }
    return span;
}

INLINED Floats load_or_silence(const float *block, size_t frame)
{
    return block ? load(block + frame) : (Floats){0};
}

static void transform_forward(const float *older, const float *newer, float *spectrum,
                              size_t frames)
{
    const size_t total = frames / LANES;
    Complex *bins = (Complex *)spectrum;
    const Stretch whole = {bins, total, 0, total};

    const Family top = family_at(1);
    for (size_t v = 0; v < total / 4; v++) {
        Complex x[4];
        UNROLLED
        for (size_t k = 0; k < 4; k++) {
            const size_t frame = v * LANES + k * (frames / 4);
            x[k] = (Complex){load_or_silence(older, frame), load_or_silence(newer, frame)};
        }
        split_twice(x, &top);
        scatter(x, bins + v, total / 4);
    }

    const size_t cached = cached_span(total);
    for (size_t span = total / 4; span > cached; span /= 4) {
        pass(&whole, span, split_twice);
    }
    const size_t length = total < CACHED_VECTORS ? total : CACHED_VECTORS;
    for (size_t first = 0; first < total; first += length) {
        const Stretch stretch = {bins, total, first, first + length};
        size_t span = cached;
        for (; span > 8; span /= 4) {
            pass(&stretch, span, split_twice);
        }
        if (span == 8) {
            pass(&stretch, 8, split_twice);
            span = 2;
        }
        split_lanes(&stretch, span);
    }
}

static void transform_inverse(float *spectrum, float *newer, size_t frames)
{
    const size_t total = frames / LANES;
    Complex *bins = (Complex *)spectrum;
    const Stretch whole = {bins, total, 0, total};
    const bool paired = __builtin_ctzl(total) % 2;

    const size_t cached = cached_span(total);
    const size_t length = total < CACHED_VECTORS ? total : CACHED_VECTORS;
    for (size_t first = 0; first < total; first += length) {
        const Stretch stretch = {bins, total, first, first + length};
        join_lanes(&stretch, paired ? 2 : cached > 1 ? 4 : 1);
        if (paired && cached >= 8) {
            pass(&stretch, 8, join_twice);
        }
        for (size_t span = paired ? 32 : 16; span <= cached; span *= 4) {
            pass(&stretch, span, join_twice);
        }
    }
    for (size_t span = 4 * cached; span < total; span *= 4) {
        pass(&whole, span, join_twice);
    }

    const Family top = family_at(1);
    for (size_t v = 0; v < total / 4; v++) {
        Complex x[4];
        gather(x, bins + v, total / 4);
        join_twice(x, &top);
        UNROLLED
        for (size_t k = 0; k < 4; k++) {
            store(newer + v * LANES + k * (frames / 4), x[k].imaginary);
        }
    }
}
