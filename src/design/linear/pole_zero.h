/* A pole-zero model of a frequency response, split by its roots (Greenfield and Hawksford, 3). */
#pragma once

#include "design/analysis/grid.h"

/** One of each conjugate pair, and each real root. All are inside the unit circle. */
typedef struct FwRoots {
    double complex *items;
    size_t count;
} FwRoots;

/**
 * The model is a minimum-phase part, times an all-pass with the poles `lagging`, over an all-pass
 * with the poles `leading`. Those are the roots that the fit put outside the circle, reflected.
 */
typedef struct FwPoleZero {
    FwRoots zeros;
    FwRoots poles;
    FwRoots lagging;
    FwRoots leading;
} FwPoleZero;

/** Fits `order` poles and zeros to values on the grid, with most detail about `centre_hz`. */
bool fw_pole_zero_fit(FwScratch *scratch, const FwGrid *grid, const double complex *response,
                      size_t order, double centre_hz, FwPoleZero *model, FwError *error);

/** The inverse of the minimum-phase part, but for its overall gain, as a stable cascade. */
FwBiquad *fw_pole_zero_inverse(FwScratch *scratch, const FwPoleZero *model, size_t *count);

/** The inverse of the all-pass part, at the bins of a transform of `size` points. */
double complex *fw_pole_zero_unwinding(FwScratch *scratch, const FwPoleZero *model, size_t size);

/** Drops the all-pass root, or pair, that decays most slowly. False if none is left. */
bool fw_pole_zero_drop_slowest(FwPoleZero *model);
