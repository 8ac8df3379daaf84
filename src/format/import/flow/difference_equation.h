/* A recursive filter of any order, as biquads or else as taps. */
#pragma once

#include "format/import/flow/graph.h"

/** (b[0] + b[1] z^-1 + ...) / (a[0] + a[1] z^-1 + ...), with a term or more on each side. */
typedef struct FwDifferenceEquation {
    const double *b;
    size_t b_count;
    const double *a;
    size_t a_count;
} FwDifferenceEquation;

/** Filters the selected channels. Refuses an equation that is unstable. */
bool fw_bus_recurse(FwBus *bus, FwDifferenceEquation equation, FwError *error);
