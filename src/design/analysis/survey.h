/* One loudspeaker's measurements, made comparable with each other and with the target. */
#pragma once

#include "design/analysis/band.h"
#include "design/analysis/time_window.h"
#include "design/loudspeaker.h"
#include "design/options.h"

/** A level in the band is the mean, in dB, of the response smoothed this much. */
#define FW_LEVEL_OCTAVES (1.0 / 3)

typedef struct FwPosition {
    float *impulse; /**< At the survey's rate, after any time window. */
    size_t frames;
    double arrival_frames;
    double weight; /**< The positions' weights sum to 1. */
    /**
     * Divided by the target, the crossover and the microphone's own response. It is scaled to a
     * mean of 0 dB in the band, so that a near position counts no more than a far one.
     */
    double *power;
} FwPosition;

/** Arrays are values on `grid`. Everything lasts as long as the scratch that it was made in. */
typedef struct FwSurvey {
    const FwDesignOptions *options;
    FwGrid grid;
    FwUsableBand usable;
    FwRange band_hz;
    FwSpan band;
    double high_pass_hz; /**< The target's, or 0. */
    double *target_db;   /**< With that high-pass. */
    double *crossover_db;

    FwPosition *positions;
    size_t position_count;
    double *average; /**< Of the positions' powers, by weight. */
    double *snr_db;
    bool has_phase;         /**< No position is a magnitude alone. */
    double level_db;        /**< The mean of what the positions were scaled down by. */
    double arrival_seconds; /**< Their mean, less the crossover's delay. */
    double crossover_delay_seconds;
    /** The RMS ripple that sound later than 20 ms puts on a response: near 0 in a free field. */
    double reverberance_db;

    /** The profile and output whose crossover stages were measured through. */
    const FwProfile *crossover;
    size_t output;
} FwSurvey;

/**
 * The caller sets `options`, `crossover` and `output`, and this fills in the rest at the
 * crossover's rate. Without positions there is only a band and a target.
 */
bool fw_survey_make(FwScratch *scratch, FwSurvey *survey, FwLoudspeaker loudspeaker,
                    FwError *error);
