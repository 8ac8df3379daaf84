/* Recursive filters at another rate. */
#pragma once

#include "engine/profile/rate/conversion.h"

bool fw_bands_convert(const FwStage *stage, FwConversion *conversion, FwError *error);
bool fw_biquads_convert(const FwStage *stage, FwConversion *conversion, FwError *error);
bool fw_bank_convert(const FwStage *stage, FwConversion *conversion, FwError *error);

/** Says what becomes of each band of the stage that does not fit the rate. */
void fw_bands_warn_of_misfits(const FwStage *stage, double rate_hz);
