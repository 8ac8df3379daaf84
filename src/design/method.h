/* Runs the method that the options name. The methods are listed in methods/table.h. */
#pragma once

#include "design/channel.h"

/** The channel must have a position or more. */
bool fw_method_design(FwChannel *channel, FwError *error);

/** Once, over all the channels, before they are put together. */
bool fw_method_finish(FwChannel *channels, size_t count, FwError *error);
