/* Minimising a smooth function of many variables, by preconditioned L-BFGS (Nocedal, 1980). */
#pragma once

#include <stddef.h>

typedef struct FwDescent {
    size_t count; /**< Of variables. */
    const void *context;
    double (*cost)(const void *context, const double *point, double *gradient);
    /** Multiplies by a positive definite guess at the inverse of the cost's second derivative. */
    void (*precondition)(const void *context, const double *gradient, double *step);
} FwDescent;

/** Moves `point` downhill, for `most_steps` or until the cost has all but stopped falling. */
void fw_descend(const FwDescent *descent, double *point, size_t most_steps);
