/* A FIR filter at another rate. */
#pragma once

#include "engine/profile/rate/conversion.h"

enum {
    /** Enough for the longest filter made at 44.1 kHz to run at 384 kHz. */
    FW_MAX_CONVERTED_TAPS = 9 * FW_MAX_TAPS
};

bool fw_fir_convert(const FwStage *stage, FwConversion *conversion, FwError *error);
