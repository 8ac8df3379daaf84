/* One microphone position, as design uses it. */
#pragma once

#include "design/analysis/mains_hum.h"
#include "design/analysis/time_window.h"
#include "measure/measurement.h"

/**
 * Noise is compared with a response that is smoothed this much. A narrow peak may be the noise's
 * own, and a narrow dip that sinks into the noise is a dip all the same.
 */
#define FW_NOISE_OCTAVES 1.0

typedef struct FwPosition {
    float *impulse; /**< At the grid's rate, after the noise cut and any time window. */
    size_t frames;
    double arrival_frames;
    double weight; /**< In a survey, the positions' weights sum to 1. */
    /**
     * A survey divides it by the target, the crossover and the microphone's own response, and
     * scales it to a mean of 0 dB in the band, so that a near position counts no more than a far.
     */
    double *power;
    double *noise_share; /**< How much of the power is noise, from 0 to 1. */
    FwResponseHum hum;
    double highest_rumble_hz; /**< 0 if the noise is no stronger in the bass than above. */
} FwPosition;

/** The arrays last as long as the scratch. */
FwPosition fw_position_of(FwScratch *scratch, const FwGrid *grid, const FwMeasurement *measurement,
                          const FwTimeWindow *window);

/** The RMS ripple that sound later than 20 ms puts on the response: near 0 in a free field. */
double fw_position_reverberance_db(const FwPosition *position, double rate_hz);
