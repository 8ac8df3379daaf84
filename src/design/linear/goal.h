/* The gain that an equaliser should have, within the boost. Each linear method realises it. */
#pragma once

#include "design/linear/ideal_gain.h"

/** Outside the band, the gain takes this long to return to its mean. */
#define FW_BAND_SKIRT_OCTAVES (1.0 / 3)

typedef struct FwGoal {
    const FwSurvey *survey;
    const FwDesignOptions *options;
    double rate_hz;
    /** On the survey's grid. Its mean in the band is 0, as is its level outside. */
    double *gain_db;
    double offset_db; /**< What was added to the ideal gain to make that so. */
} FwGoal;

/** Grants the ideal gain as far as `max_boost_db` over the resulting mean gain allows. */
FwGoal fw_goal_make(FwScratch *scratch, const FwSurvey *survey, const FwIdealGain *ideal,
                    double max_boost_db);

/** Appends stages with the goal's gain to a filter of one channel. */
typedef bool FwRealiser(const FwGoal *goal, FwProfile *filter, FwError *error);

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

/** The goal's gain as factors, at the bins of a transform of `size` points. */
double *fw_goal_gain(FwScratch *scratch, const FwGoal *goal, size_t size);

/** Those gains with the least phase. */
double complex *fw_goal_minimum_phase(FwScratch *scratch, const FwGoal *goal, size_t size);

/** The minimum phase that goes with levels on the grid, unwrapped, in radians. */
double *fw_least_phase(FwScratch *scratch, const FwGrid *grid, const double *level_db);
