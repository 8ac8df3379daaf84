/* The gain that would put a response on its target, and how far each part of it may be used. */
#pragma once

#include "design/analysis/survey.h"

/** What is asked for before the boost is bounded, as values on the survey's grid. */
typedef struct FwIdealGain {
    double *gain_db;     /**< At any overall level. */
    double *trust;       /**< From 0, which leaves the response alone, to 1. */
    double *boost_share; /**< Of the boost allowed, from 0 to 1. */
    double *null_db;     /**< What was taken off the gain, as the dip is a null. */
} FwIdealGain;

/** The inverse of the smoothed average, trusted as far as that is above the noise. */
FwIdealGain fw_ideal_gain_plain(FwScratch *scratch, const FwSurvey *survey);

/** The same without what the positions dispute, a lone position's nulls, or boost under the
 * usable band. */
FwIdealGain fw_ideal_gain_careful(FwScratch *scratch, const FwSurvey *survey);
