/*
 * What the acoustic figures are taken from. All in this folder are pure functions of such a view,
 * whose results last as long as the caller's scratch. A figure that cannot be had is NAN.
 */
#pragma once

#include "measure/measurement.h"

typedef struct FwImpulse {
    const float *samples;
    size_t frames;
    double rate_hz;
    double arrival_frames; /**< Of the direct sound, from which all times count. */
} FwImpulse;

/** Without padding at its end. It has no frames if the measurement has only levels. */
FwImpulse fw_impulse_of(const FwMeasurement *measurement);

static inline double fw_impulse_seconds(const FwImpulse *impulse)
{
    return ((double)impulse->frames - impulse->arrival_frames) / impulse->rate_hz;
}
