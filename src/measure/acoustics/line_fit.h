/* The straight line that is closest to a decay in dB. */
#pragma once

#include <stddef.h>

typedef struct FwLineFit {
    double slope; /**< From one value to the next. */
    double error; /**< The RMS distance of the values from the line. */
} FwLineFit;

/** By least squares, through two or more evenly spaced values. */
FwLineFit fw_fit_line(const double *values, size_t count);
