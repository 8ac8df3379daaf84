/* The kernels for AVX2 with FMA. */
#include "engine/convolver/kernels/kernels.h"

#if defined(__x86_64__)

#include <immintrin.h>

typedef __m256 Floats;
typedef __m256d Doubles;

enum {
    LANES = 8,
    DOUBLE_LANES = 4,
};

static inline Floats load(const float *from)
{
    Floats value = _mm256_loadu_ps(from);
    /* Pins it to a register: GCC would read it again for each use, and loads are the limit. */
    __asm__("" : "+v"(value));
    return value;
}

static inline void store(float *to, Floats value)
{
    _mm256_storeu_ps(to, value);
}

static inline Floats repeat(const float *from, size_t count)
{
    switch (count) {
    case 1:
        return _mm256_set1_ps(*from);
    case 2:
        return _mm256_blend_ps(_mm256_set1_ps(from[0]), _mm256_set1_ps(from[1]), 0xF0);
    case 4:
        return _mm256_permutevar_ps(_mm256_broadcast_ps((const __m128 *)from),
                                    _mm256_setr_epi32(0, 1, 0, 1, 2, 3, 2, 3));
    default:
        return load(from);
    }
}

static inline Floats add_product(Floats sum, Floats a, Floats b)
{
    return _mm256_fmadd_ps(a, b, sum);
}

static inline Floats subtract_product(Floats sum, Floats a, Floats b)
{
    return _mm256_fnmadd_ps(a, b, sum);
}

/** Shuffles between a vector's halves are slow, so the first gives each half its own nodes. */
static inline void zip(Floats *a, Floats *b, size_t nodes)
{
    const Floats x = *a;
    const Floats y = *b;
    *a = nodes == 2 ? _mm256_permute2f128_ps(x, y, 0x20) : _mm256_unpacklo_ps(x, y);
    *b = nodes == 2 ? _mm256_permute2f128_ps(x, y, 0x31) : _mm256_unpackhi_ps(x, y);
}

static inline void unzip(Floats *a, Floats *b, size_t nodes)
{
    const Floats x = *a;
    const Floats y = *b;
    *a = nodes == 2 ? _mm256_permute2f128_ps(x, y, 0x20)
                    : _mm256_shuffle_ps(x, y, _MM_SHUFFLE(2, 0, 2, 0));
    *b = nodes == 2 ? _mm256_permute2f128_ps(x, y, 0x31)
                    : _mm256_shuffle_ps(x, y, _MM_SHUFFLE(3, 1, 3, 1));
}

static inline Floats running_sum(Floats value)
{
    value += (Floats)_mm256_slli_si256((__m256i)value, 4);
    value += (Floats)_mm256_slli_si256((__m256i)value, 8);
    const Floats totals = _mm256_permute_ps(value, 0xFF);
    return value + _mm256_permute2f128_ps(totals, totals, 0x08);
}

static inline Floats repeat_last(Floats value)
{
    return _mm256_permutevar8x32_ps(value, _mm256_set1_epi32(7));
}

static inline Doubles repeat_double(double value)
{
    return _mm256_set1_pd(value);
}

static inline Doubles add_double_product(Doubles sum, Doubles a, Doubles b)
{
    return _mm256_fmadd_pd(a, b, sum);
}

static inline Doubles subtract_double_product(Doubles sum, Doubles a, Doubles b)
{
    return _mm256_fnmadd_pd(a, b, sum);
}

static inline double sum_lanes(Doubles value)
{
    const __m128d halves = _mm256_castpd256_pd128(value) + _mm256_extractf128_pd(value, 1);
    return halves[0] + halves[1];
}

#include "engine/convolver/kernels/loops.h"

const FwKernels fw_kernels_avx2 = KERNELS_NAMED("avx2");

#endif
