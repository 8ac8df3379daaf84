/*
 * A guess at the inverse of the cost's second derivative. Were the filters endless, each frequency
 * of each input would be a small problem of least squares on its own; this solves those.
 */
#pragma once

#include "design/bass/cost.h"

typedef struct FwBassPreconditioner FwBassPreconditioner;

/** For the cost's present prices. */
FwBassPreconditioner *fw_bass_preconditioner_new(FwScratch *scratch, const FwBassCost *cost);

void fw_bass_precondition(const FwBassPreconditioner *preconditioner, const double *gradient,
                          double *step);
