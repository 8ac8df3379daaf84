/* Keeping each band of an impulse response only while it stands above the noise. */
#pragma once

#include "base/curve.h"
#include "base/memory.h"

/** The curves last as long as the scratch. They are empty if the response is too short to judge. */
typedef struct FwNoiseCut {
    size_t frames; /**< Only silence follows. */
    FwCurve noise; /**< The level in dB that the remaining noise has in the response's spectrum. */
    FwCurve kept;  /**< The share of the response's length that remains, in dB. */
} FwNoiseCut;

/**
 * Works in place, with zero phase, so timing and whatever is above the noise stay as they were.
 * A band that is still decaying when the response ends is left whole, and has no known noise.
 */
FwNoiseCut fw_noise_cut(FwScratch *scratch, float *impulse, size_t frames, double rate_hz);
