/* The noise bursts that follow the sweep of a "volterra" stimulus, and the kernels they give. */
#pragma once

#include "measure/trailer.h"

extern const FwTrailer fw_volterra_trailer;
