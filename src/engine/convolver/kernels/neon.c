/* The kernels for NEON, which every 64-bit ARM processor has. */
#include "engine/convolver/kernels/kernels.h"

#if defined(__aarch64__)

#include <arm_neon.h>

typedef float32x4_t Floats;
typedef float64x2_t Doubles;

enum {
    LANES = 4,
    DOUBLE_LANES = 2,
};

static inline Floats load(const float *from)
{
    return vld1q_f32(from);
}

static inline void store(float *to, Floats value)
{
    vst1q_f32(to, value);
}

static inline Floats repeat(const float *from, size_t count)
{
    switch (count) {
    case 1:
        return vld1q_dup_f32(from);
    case 2:
        return vcombine_f32(vld1_f32(from), vld1_f32(from));
    default:
        return load(from);
    }
}

static inline Floats add_product(Floats sum, Floats a, Floats b)
{
    return vfmaq_f32(sum, a, b);
}

static inline Floats subtract_product(Floats sum, Floats a, Floats b)
{
    return vfmsq_f32(sum, a, b);
}

static inline void zip(Floats *a, Floats *b, size_t nodes)
{
    (void)nodes;
    const Floats low = vzip1q_f32(*a, *b);
    *b = vzip2q_f32(*a, *b);
    *a = low;
}

static inline void unzip(Floats *a, Floats *b, size_t nodes)
{
    (void)nodes;
    const Floats even = vuzp1q_f32(*a, *b);
    *b = vuzp2q_f32(*a, *b);
    *a = even;
}

static inline Floats running_sum(Floats value)
{
    const Floats zero = {0};
    value += __builtin_shufflevector(zero, value, 0, 4, 5, 6);
    return value + __builtin_shufflevector(zero, value, 0, 1, 4, 5);
}

static inline Floats repeat_last(Floats value)
{
    return vdupq_laneq_f32(value, 3);
}

static inline Doubles repeat_double(double value)
{
    return vdupq_n_f64(value);
}

static inline Doubles add_double_product(Doubles sum, Doubles a, Doubles b)
{
    return vfmaq_f64(sum, a, b);
}

static inline Doubles subtract_double_product(Doubles sum, Doubles a, Doubles b)
{
    return vfmsq_f64(sum, a, b);
}

static inline double sum_lanes(Doubles value)
{
    return vaddvq_f64(value);
}

#include "engine/convolver/kernels/loops.h"

const FwKernels fw_kernels_neon = KERNELS_NAMED("neon");

#endif
