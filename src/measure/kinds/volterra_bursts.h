/* The noise bursts that follow the sweep of a "volterra" stimulus, and the kernels they give. */
#pragma once

#include "measure/sequel.h"

extern const FwSequel fw_volterra_sequel;
