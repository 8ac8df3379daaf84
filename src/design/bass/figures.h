/* The bass at the measured positions, in a few numbers. */
#pragma once

#include "design/bass/criteria.h"

/** Over the inputs and the weighted positions. */
typedef struct FwBassFigures {
    double error_db;  /**< RMS, from what is wanted. */
    double spread_db; /**< The standard deviation between positions, averaged over frequency. */
    double late_db;   /**< The share of the energy that rings on. */
} FwBassFigures;

/** `heard` is by input, and then position. With NULL, it is each input's plain response. */
FwBassFigures fw_bass_figures(const FwBassProblem *problem, const FwBassCriteria *criteria,
                              const FwBassSpectrum *heard);
