/* A loudspeaker built unlike the lumped one: a few bands, each turned down by its own power. */
#pragma once

#include "engine/profile/biquad.h"

enum {
    FW_COMPRESSOR_BANDS = 4
};

typedef struct FwBandCompressor {
    FwBiquad filters[FW_COMPRESSOR_BANDS];
    FwBiquadState states[FW_COMPRESSOR_BANDS];
    double knee_power[FW_COMPRESSOR_BANDS];
    double power[FW_COMPRESSOR_BANDS];
    double share; /**< How far a band's power moves in a frame. */
} FwBandCompressor;

FwBandCompressor fw_band_compressor(double rate_hz);

/** Realtime. Quiet sound passes unchanged. */
double fw_band_compressor_step(FwBandCompressor *compressor, double input);
