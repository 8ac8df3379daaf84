/* The kernels for SSE2, which every x86-64 processor has. */
#include "engine/convolver/kernels/kernels.h"

#if defined(__x86_64__)

#include <emmintrin.h>

typedef __m128 Floats;
typedef __m128d Doubles;

enum {
    LANES = 4,
    DOUBLE_LANES = 2,
};

static inline Floats load(const float *from)
{
    return _mm_loadu_ps(from);
}

static inline void store(float *to, Floats value)
{
    _mm_storeu_ps(to, value);
}

static inline Floats repeat(const float *from, size_t count)
{
    switch (count) {
    case 1:
        return _mm_set1_ps(*from);
    case 2:
        return (Floats)_mm_shuffle_epi32(_mm_loadu_si64(from), _MM_SHUFFLE(1, 0, 1, 0));
    default:
        return load(from);
    }
}

static inline Floats add_product(Floats sum, Floats a, Floats b)
{
    return sum + a * b;
}

static inline Floats subtract_product(Floats sum, Floats a, Floats b)
{
    return sum - a * b;
}

static inline void zip(Floats *a, Floats *b, size_t nodes)
{
    (void)nodes;
    const Floats low = _mm_unpacklo_ps(*a, *b);
    *b = _mm_unpackhi_ps(*a, *b);
    *a = low;
}

static inline void unzip(Floats *a, Floats *b, size_t nodes)
{
    (void)nodes;
    const Floats even = _mm_shuffle_ps(*a, *b, _MM_SHUFFLE(2, 0, 2, 0));
    *b = _mm_shuffle_ps(*a, *b, _MM_SHUFFLE(3, 1, 3, 1));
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
    return _mm_shuffle_ps(value, value, 0xFF);
}

static inline Doubles repeat_double(double value)
{
    return _mm_set1_pd(value);
}

static inline Doubles add_double_product(Doubles sum, Doubles a, Doubles b)
{
    return sum + a * b;
}

static inline Doubles subtract_double_product(Doubles sum, Doubles a, Doubles b)
{
    return sum - a * b;
}

static inline double sum_lanes(Doubles value)
{
    return value[0] + value[1];
}

#include "engine/convolver/kernels/loops.h"

const FwKernels fw_kernels_sse2 = KERNELS_NAMED("sse2");

#endif
