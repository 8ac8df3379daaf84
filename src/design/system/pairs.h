/* Which outputs are each other's counterparts on the left and the right. */
#pragma once

#include "design/system/system.h"

/**
 * Sets each output's `pair`: by `list` unless that is empty or "auto", or else by the labels, and
 * for the rest by the usual order of inputs.
 */
bool fw_pair_outputs(FwSystem *system, const char *list, const FwOutputLabel *labels,
                     FwError *error);

/** Whether two outputs' crossovers give them much the same band. */
bool fw_bands_are_alike(const FwSystemOutput *a, const FwSystemOutput *b);
