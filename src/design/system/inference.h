/* Makes the model. What the user has not said follows from the routing and the crossovers. */
#pragma once

#include "design/options.h"
#include "design/system/system.h"
#include "engine/profile/layout.h"

/**
 * `laid` has any layout over it. The subwoofers, the LFE input and the pairs are those of
 * `options`, or if that is NULL those that the profile was designed with.
 */
bool fw_system_of(const FwProfile *laid, const FwDesignOptions *options, FwSystem *system,
                  FwError *error);

/** Fails if the layout or the options name subwoofers or pairs that these channels cannot have. */
bool fw_system_check(const FwLayout *layout, const FwDesignOptions *options, size_t input_count,
                     size_t output_count, FwError *error);
