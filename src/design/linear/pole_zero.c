#include "design/linear/pole_zero.h"

#include "base/fft.h"

#include <stdlib.h>

/** 1 + c1 z^-1 + c2 z^-2 */
typedef struct Factor {
    double c1, c2;
} Factor;

/** A natural frequency, near enough: it ranks real roots and complex ones alike. */
static int compare_roots(const void *a, const void *b)
{
    const double left = cabs(1 - *(const double complex *)a);
    const double right = cabs(1 - *(const double complex *)b);
    return (left > right) - (left < right);
}

/** Joins conjugates, and neighbouring real roots, into factors that rise in frequency. */
static size_t join_roots(const FwRoots *roots, Factor *factors)
{
    qsort(roots->items, roots->count, sizeof *roots->items, compare_roots);
    size_t count = 0;
    Factor *half_filled = NULL;
    for (size_t i = 0; i < roots->count; i++) {
        const double complex root = roots->items[i];
        if (cimag(root) != 0) {
            factors[count++] = (Factor){-2 * creal(root), fw_power(root)};
        } else if (half_filled) {
            *half_filled = (Factor){half_filled->c1 - creal(root), -half_filled->c1 * creal(root)};
            half_filled = NULL;
        } else {
            half_filled = &factors[count++];
            *half_filled = (Factor){-creal(root), 0};
        }
    }
    return count;
}

FwBiquad *fw_pole_zero_inverse(FwScratch *scratch, const FwPoleZero *model, size_t *count)
{
    /* Each section has a pole and a zero of like frequency, so that none has a great gain. */
    const size_t most = fw_max_size(model->poles.count, model->zeros.count);
    Factor *above = FW_TAKE(scratch, Factor, most);
    Factor *below = FW_TAKE(scratch, Factor, most);
    *count = fw_max_size(join_roots(&model->poles, above), join_roots(&model->zeros, below));

    FwBiquad *biquads = FW_TAKE(scratch, FwBiquad, *count);
    for (size_t i = 0; i < *count; i++) {
        biquads[i] = (FwBiquad){1, above[i].c1, above[i].c2, below[i].c1, below[i].c2};
    }
    return biquads;
}

/** A number with the phase of the polynomial that has these roots. */
static double complex polynomial_at(const FwRoots *roots, double complex delay, size_t *order)
{
    double complex product = 1;
    *order = 0;
    for (size_t i = 0; i < roots->count; i++) {
        const double complex root = roots->items[i];
        const bool paired = cimag(root) != 0;
        product *= (1 - root * delay) * (paired ? 1 - conj(root) * delay : 1);
        *order += paired ? 2 : 1;
    }
    return product;
}

/** The phase of the all-pass with these poles, z^-N conj(A) / A. */
static double all_pass_radians(const FwRoots *poles, double angle)
{
    size_t order;
    const double complex denominator = polynomial_at(poles, cexp(-I * angle), &order);
    return -(double)order * angle - 2 * carg(denominator);
}

double complex *fw_pole_zero_unwinding(FwScratch *scratch, const FwPoleZero *model, size_t size)
{
    double complex *bins = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        const double angle = FW_TWO_PI * (double)k / (double)size;
        bins[k] = cexp(I * (all_pass_radians(&model->leading, angle) -
                            all_pass_radians(&model->lagging, angle)));
    }
    return bins;
}

bool fw_pole_zero_drop_slowest(FwPoleZero *model)
{
    FwRoots *const sets[] = {&model->lagging, &model->leading};
    FwRoots *owner = NULL;
    double complex *slowest = NULL;
    for (size_t s = 0; s < FW_COUNT(sets); s++) {
        for (size_t i = 0; i < sets[s]->count; i++) {
            if (!slowest || cabs(sets[s]->items[i]) > cabs(*slowest)) {
                owner = sets[s];
                slowest = &owner->items[i];
            }
        }
    }
    if (slowest) {
        *slowest = owner->items[--owner->count];
    }
    return slowest != NULL;
}
