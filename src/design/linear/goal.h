/* The gain that an equaliser should have. Each linear method is one way to realise it. */
#pragma once

#include "design/analysis/survey.h"

/** Outside the band, the gain takes this long to return to its mean. */
#define FW_BAND_SKIRT_OCTAVES (1.0 / 3)

typedef struct FwGoal {
    const FwSurvey *survey;
    const FwDesignOptions *options;
    double rate_hz;
    /** On the survey's grid. Its mean in the band is 0, as is its level outside. */
    double *gain_db;
} FwGoal;

/** What is asked for before the boost is bounded, as values on the survey's grid. */
typedef struct FwIdealGain {
    double *gain_db;     /**< At any overall level. */
    double *trust;       /**< From 0, which leaves the response alone, to 1. */
    double *boost_share; /**< Of the boost allowed, from 0 to 1. */
} FwIdealGain;

/** The inverse of the smoothed average. */
FwIdealGain fw_ideal_gain_plain(FwScratch *scratch, const FwSurvey *survey);

/** The same without what the positions dispute, nulls, noise, or boost under the usable band. */
FwIdealGain fw_ideal_gain_careful(FwScratch *scratch, const FwSurvey *survey);

/** Grants the ideal as far as `max_boost_db` over the resulting mean gain allows. */
FwGoal fw_goal_make(FwScratch *scratch, const FwSurvey *survey, const FwIdealGain *ideal,
                    double max_boost_db);

/** The goal's gain as factors, at the bins of a transform of `size` points. */
double *fw_goal_gain(FwScratch *scratch, const FwGoal *goal, size_t size);

/** Those gains with the least phase. */
double complex *fw_goal_minimum_phase(FwScratch *scratch, const FwGoal *goal, size_t size);

/** The minimum phase that goes with levels on the grid, unwrapped, in radians. */
double *fw_least_phase(FwScratch *scratch, const FwGrid *grid, const double *level_db);
