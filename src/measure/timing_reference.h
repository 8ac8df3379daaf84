/* The chirps that a second loudspeaker plays around a take, as a measurement remembers them. */
#pragma once

#include "base/audio.h"
#include "base/setting.h"

enum {
    FW_SIGNATURE_POINTS = 64
};

/** A zeroed one is none. */
typedef struct FwTimingReference {
    int output;     /**< From 1. */
    bool in_bass;   /**< For systems of subwoofers alone. */
    double seconds; /**< When it was heard, on the measurement's time axis. */
    /**
     * Bass has no sharp arrival, so `seconds` is only near it. This is its spectrum about that
     * time, as real and imaginary parts, by which two takes at one place are lined up exactly.
     */
    float signature[2 * FW_SIGNATURE_POINTS];
} FwTimingReference;

FwRange fw_reference_band(bool in_bass, double rate_hz);

/** Fills in the signature from a stretch of a recording, whose time 0 is at the frame `origin`. */
void fw_reference_sign(FwTimingReference *reference, const FwAudio *heard, double origin);

/** What to add to the times of a take for its reference to be heard when `anchor` was. */
double fw_reference_shift_seconds(const FwTimingReference *reference,
                                  const FwTimingReference *anchor);
