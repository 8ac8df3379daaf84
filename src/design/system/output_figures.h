/* How a profile's correction sets one output against the others. */
#pragma once

#include "design/system/system.h"

typedef struct FwOutputFigures {
    double gain_db; /**< On pink noise in its band. */
    double latency_seconds;
    bool inverted; /**< By a gain. Filters between inputs and outputs have no one polarity. */
} FwOutputFigures;

FwOutputFigures fw_output_figures(const FwProfile *laid, const FwSystem *system, size_t output);
