/* From a raw recording to a take: one rate, one clock, and one origin in time. */
#pragma once

#include "measure/analysis_options.h"
#include "measure/checks/refusal.h"
#include "measure/technique.h"

typedef struct FwAlignment {
    FwTake take;
    double delay_seconds; /**< Of the direct sound, roughly. */
    double drift_ppm;
    double range_db;  /**< From the recording's quietest stretch to its loudest. */
    bool knows_noise; /**< The recording has a quiet stretch. */
} FwAlignment;

/** The take lasts as long as `scratch`. Refuses a recording that does not hold the stimulus. */
bool fw_align(FwScratch *scratch, const FwStimulus *stimulus, const FwAudio *recording,
              const FwAnalysisOptions *options, FwAlignment *alignment, FwFailure *failure);
