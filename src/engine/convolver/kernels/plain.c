/* The kernels in plain C, for any processor: a vector has one lane. */
#include "engine/convolver/kernels/kernels.h"

typedef float Floats;
typedef double Doubles;

enum {
    LANES = 1,
    DOUBLE_LANES = 1,
};

static inline Floats load(const float *from)
{
    return *from;
}

static inline void store(float *to, Floats value)
{
    *to = value;
}

static inline Floats repeat(const float *from, size_t count)
{
    (void)count;
    return *from;
}

static inline Floats add_product(Floats sum, Floats a, Floats b)
{
    return sum + a * b;
}

static inline Floats subtract_product(Floats sum, Floats a, Floats b)
{
    return sum - a * b;
}

static inline void zip(const Floats *a, const Floats *b, size_t nodes)
{
    (void)nodes;
    (void)a;
    (void)b;
}

static inline void unzip(const Floats *a, const Floats *b, size_t nodes)
{
    (void)nodes;
    (void)a;
    (void)b;
}

static inline Floats running_sum(Floats value)
{
    return value;
}

static inline Floats repeat_last(Floats value)
{
    return value;
}

static inline Doubles repeat_double(double value)
{
    return value;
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
    return value;
}

#include "engine/convolver/kernels/loops.h"

const FwKernels fw_kernels_plain = KERNELS_NAMED("plain");
