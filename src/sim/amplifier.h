/* An amplifier that goes into standby, and wakes some time after a signal comes. */
#pragma once

#include "sim/settings.h"

/** A zeroed one is in standby. */
typedef struct FwAmplifier {
    size_t woken_frames; /**< Since a signal woke it; 0 in standby. */
    size_t idle_frames;
} FwAmplifier;

/** Realtime. In place. With no time to wake it is a wire. */
void fw_amplifier_run(FwAmplifier *amplifier, const FwAcoustics *acoustics, double rate_hz,
                      float *samples, size_t frames);
