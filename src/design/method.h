/* Runs the method that the options name. The methods are listed in methods/table.h. */
#pragma once

#include "design/channel.h"

/** What a method does with the linear correction that a channel has. */
typedef enum FwLinearUse {
    FW_LINEAR_REPLACED,
    FW_LINEAR_ADDED, /**< Only if there is none. */
    FW_LINEAR_KEPT,
} FwLinearUse;

FwLinearUse fw_method_linear_use(const FwDesignOptions *options);

/**
 * The channel must have a position or more. `partner` is the other side of its pair, or NULL, and
 * is designed too if it has any.
 */
bool fw_method_design(FwChannel *channel, FwChannel *partner, FwError *error);

/** Once, over all the channels, before they are put together. */
bool fw_method_finish(FwChannel *channels, size_t count, FwError *error);
