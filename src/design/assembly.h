/* Putting designed channels together into a profile. */
#pragma once

#include "design/channel.h"

/** Appends the channel's match and its linear filter to an output. */
bool fw_assemble_linear(FwProfile *profile, size_t output, const FwChannel *channel,
                        FwError *error);

/**
 * `base` gives the routing, the tone and crossover stages and the labels. `joint` may be NULL;
 * otherwise it gives the routing and the whole linear correction instead.
 */
FwProfile *fw_assemble(const FwProfile *base, const FwChannel *channels, const FwProfile *joint,
                       const FwDesignOptions *options, FwError *error);
