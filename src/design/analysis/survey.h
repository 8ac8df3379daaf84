/* One loudspeaker's measurements, made comparable with each other and with the target. */
#pragma once

#include "design/analysis/band.h"
#include "design/analysis/position.h"
#include "design/loudspeaker.h"
#include "design/options.h"

/** A level in the band is the mean, in dB, of the response smoothed this much. */
#define FW_LEVEL_OCTAVES (1.0 / 3)

/** Arrays are values on `grid`. Everything lasts as long as the scratch that it was made in. */
typedef struct FwSurvey {
    const FwDesignOptions *options;
    FwGrid grid;
    FwUsableBand usable;
    FwRange wanted_hz; /**< The band, were the loudspeaker usable throughout. */
    FwRange band_hz;
    FwSpan band;
    double high_pass_hz; /**< The target's, or 0. */
    double *target_db;   /**< With that high-pass. */
    double *crossover_db;

    FwPosition *positions;
    size_t position_count;
    double *average;        /**< Of the positions' powers, by weight. */
    double *trust;          /**< From 0, where the average is noise, to 1. */
    bool has_phase;         /**< No position is a magnitude alone. */
    double level_db;        /**< The mean of what the positions were scaled down by. */
    double arrival_seconds; /**< Their mean, less the crossover's delay. */
    double crossover_delay_seconds;
    /** The RMS ripple that sound later than 20 ms puts on a response: near 0 in a free field. */
    double reverberance_db;

    /** The profile and output whose crossover stages were measured through. */
    const FwProfile *crossover;
    size_t output;
    /** Set afterwards for one of a pair, and otherwise NULL. */
    struct FwSharedPhase *shared_phase;
} FwSurvey;

/**
 * The caller sets `options`, `crossover` and `output`, and this fills in the rest at the
 * crossover's rate. Without positions there is only a band and a target.
 */
bool fw_survey_make(FwScratch *scratch, FwSurvey *survey, FwLoudspeaker loudspeaker,
                    FwError *error);

/** Whether the usable band starts where the loudspeaker gives out, and not where noise ends. */
bool fw_survey_shows_roll_off(const FwSurvey *survey);
