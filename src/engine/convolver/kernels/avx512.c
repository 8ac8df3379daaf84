/* The kernels for AVX-512F. */
#include "engine/convolver/kernels/kernels.h"

#if defined(__x86_64__)

#include <immintrin.h>

typedef __m512 Floats;
typedef __m512d Doubles;

enum {
    LANES = 16,
    DOUBLE_LANES = 8,
};

static inline Floats load(const float *from)
{
    Floats value = _mm512_loadu_ps(from);
    /* Pins it to a register: GCC would read it again for each use, and loads are the limit. */
    __asm__("" : "+v"(value));
    return value;
}

static inline void store(float *to, Floats value)
{
    _mm512_storeu_ps(to, value);
}

static inline Floats repeat(const float *from, size_t count)
{
    switch (count) {
    case 1:
        return _mm512_set1_ps(*from);
    case 2:
        return (Floats)_mm512_broadcastq_epi64(_mm_loadu_si64(from));
    case 4:
        return _mm512_broadcast_f32x4(_mm_loadu_ps(from));
    case 8:
        return (Floats)_mm512_broadcast_f64x4((__m256d)_mm256_loadu_ps(from));
    default:
        return load(from);
    }
}

static inline Floats add_product(Floats sum, Floats a, Floats b)
{
    return _mm512_fmadd_ps(a, b, sum);
}

static inline Floats subtract_product(Floats sum, Floats a, Floats b)
{
    return _mm512_fnmadd_ps(a, b, sum);
}

static inline void zip(Floats *a, Floats *b, size_t nodes)
{
    (void)nodes;
    const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const __m512i high =
        _mm512_setr_epi32(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    const Floats first = _mm512_permutex2var_ps(*a, low, *b);
    *b = _mm512_permutex2var_ps(*a, high, *b);
    *a = first;
}

static inline void unzip(Floats *a, Floats *b, size_t nodes)
{
    (void)nodes;
    const __m512i even =
        _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    const __m512i odd =
        _mm512_setr_epi32(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
    const Floats first = _mm512_permutex2var_ps(*a, even, *b);
    *b = _mm512_permutex2var_ps(*a, odd, *b);
    *a = first;
}

static inline Floats running_sum(Floats value)
{
    const __m512i zero = {0};
    value += (Floats)_mm512_alignr_epi32((__m512i)value, zero, 15);
    value += (Floats)_mm512_alignr_epi32((__m512i)value, zero, 14);
    value += (Floats)_mm512_alignr_epi32((__m512i)value, zero, 12);
    return value + (Floats)_mm512_alignr_epi32((__m512i)value, zero, 8);
}

static inline Floats repeat_last(Floats value)
{
    return _mm512_permutexvar_ps(_mm512_set1_epi32(15), value);
}

static inline Doubles repeat_double(double value)
{
    return _mm512_set1_pd(value);
}

static inline Doubles add_double_product(Doubles sum, Doubles a, Doubles b)
{
    return _mm512_fmadd_pd(a, b, sum);
}

static inline Doubles subtract_double_product(Doubles sum, Doubles a, Doubles b)
{
    return _mm512_fnmadd_pd(a, b, sum);
}

static inline double sum_lanes(Doubles value)
{
    return _mm512_reduce_add_pd(value);
}

#include "engine/convolver/kernels/loops.h"

const FwKernels fw_kernels_avx512 = KERNELS_NAMED("avx512");

#endif
