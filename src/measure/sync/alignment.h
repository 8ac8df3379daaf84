/* From a raw recording to a take: one rate, one clock, and one origin in time. */
#pragma once

#include "measure/analysis_options.h"
#include "measure/checks/findings.h"
#include "measure/noise/hum.h"
#include "measure/technique.h"

typedef struct FwAlignment {
    FwTake take;
    double delay_seconds;     /**< Of the direct sound, roughly. */
    double reference_seconds; /**< The delay of the timing reference, or 0 if there is none. */
    FwTimingReference reference;
    double drift_ppm;
    FwHum hum;        /**< Taken out already. */
    double range_db;  /**< From the recording's quietest stretch to its loudest. */
    bool knows_noise; /**< The recording has a quiet stretch. */
} FwAlignment;

/** The take lasts as long as `scratch`. Refuses a recording that does not hold the stimulus. */
bool fw_align(FwScratch *scratch, const FwStimulus *stimulus, const FwAudio *recording,
              const FwAnalysisOptions *options, FwAlignment *alignment, FwFindings *findings);

/** The recording's rate by the stimulus's clock. */
double fw_true_rate_hz(const FwAlignment *alignment, const FwAudio *recording);

/** A view of the part of the raw recording in which the stimulus sounds. */
FwAudio fw_while_sounding(const FwAlignment *alignment, const FwAudio *recording);
