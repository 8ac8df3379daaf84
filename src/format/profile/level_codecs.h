/* How level bins and the Volterra pre-distorter are written in a profile file. */
#pragma once

#include "format/profile/codec.h"

extern const FwStageCodec fw_level_bins_codec;
extern const FwStageCodec fw_volterra_codec;
