/* Makes the model. What the user has not said follows from the routing and the crossovers. */
#pragma once

#include "design/options.h"
#include "design/system/system.h"

/**
 * `laid` has any layout over it. The subwoofers, the LFE input and the pairs are those of
 * `options`, or if that is NULL those that the profile was designed with.
 */
bool fw_system_of(const FwProfile *laid, const FwDesignOptions *options, FwSystem *system,
                  FwError *error);
