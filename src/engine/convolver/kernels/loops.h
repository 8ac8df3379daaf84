/*
 * The kernels, for an instruction set's file to include once it has defined:
 *
 *   Floats, LANES                a vector of floats, with + - and *
 *   load, store                  at any alignment
 *   repeat(from, nodes)          one float for each of `nodes`, in the lanes that zip gives it
 *   add_product(sum, a, b)       sum + a b, fused where the processor can
 *   subtract_product(sum, a, b)  sum - a b
 *   zip(&a, &b, nodes)           the lower halves of `nodes` polynomials to a, the upper to b
 *   unzip(&a, &b, nodes)         and back again
 *   running_sum, repeat_last     each lane plus all before it; the last lane in every lane
 *   Doubles, DOUBLE_LANES        a vector of doubles
 *   repeat_double, add_double_product, subtract_double_product, sum_lanes
 */
#pragma once

#include "engine/convolver/kernels/kernels.h"

enum {
    TILE_FRAMES = FW_TILE_VECTORS * LANES,
    TILE_SECTIONS = FW_TILE_VECTORS * DOUBLE_LANES,
};

/* Small arrays live in registers only if their loops are unrolled and their functions inlined. */
#define UNROLLED _Pragma("GCC unroll 8")
#define INLINED static inline __attribute__((always_inline))

/** LANES complex numbers. A spectrum is an array of these. */
typedef struct Complex {
    Floats real;
    Floats imaginary;
} Complex;

#include "engine/convolver/kernels/loop_direct.h"
#include "engine/convolver/kernels/loop_levels.h"
#include "engine/convolver/kernels/loop_multiply.h"
#include "engine/convolver/kernels/loop_resample.h"
#include "engine/convolver/kernels/loop_sections.h"
#include "engine/convolver/kernels/loop_transform.h"

#define KERNELS_NAMED(text)                                                               \
    {                                                                                     \
        .name = (text), .tile_frames = TILE_FRAMES, .tile_sections = TILE_SECTIONS,       \
        .direct = run_direct, .forward = transform_forward, .inverse = transform_inverse, \
        .multiply = multiply_spectra, .decimate = decimate, .interpolate = interpolate,   \
        .sections = run_sections, .bins = run_bins, .bells = run_bells,                   \
    }
