/*
 * The one table of OSC addresses. Dispatch, feedback, stored state, OSCQuery, the tablet layout
 * and the reference in docs/ all come from it. What an address does is in ctl/commands/.
 */
#pragma once

#include "ctl/api/parameter.h"

/** Every address of a daemon with this many channels. Release `items` with free(). */
FwParameters fw_parameters_new(size_t channels);
