/* A take that was played into a signal's inputs, with all outputs open. */
#pragma once

#include "design/system/system.h"
#include "measure/measurement.h"

typedef struct FwVerifiedSum {
    FwSignal signal;
    const FwMeasurement *take;
} FwVerifiedSum;
