/* The tables of firmware/kernels/level_bins.s, which describes their layout. */
#pragma once

#include "engine/profile/level_bins.h"
#include "image.h"

void fw_c31_add_level_bins(FwC31Image *image, const FwLevelBins *table, double rate_hz);
