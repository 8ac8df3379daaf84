/* Making a filter that keeps the promise on boost, whatever the method does to its goal. */
#pragma once

#include "design/methods/methods.h"

/** The arrays are on the survey's grid, and last as long as the scratch. */
typedef struct FwBounded {
    FwProfile *filter; /**< One channel. The caller frees it. */
    FwGoal goal;
    double *gain_db; /**< What the filter really does. */
    double peak_db;
    double mean_db; /**< In the band. */
} FwBounded;

/** A filter that overshoots is made again from a lower goal. Fails if that does not help. */
bool fw_realise_bounded(FwScratch *scratch, const FwSurvey *survey, const FwIdealGain *ideal,
                        FwRealiser *realise, FwBounded *result, FwError *error);
