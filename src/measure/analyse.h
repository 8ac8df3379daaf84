/* From a stimulus and its recording to a measurement, or to the reason why not. */
#pragma once

#include "measure/analysis_options.h"
#include "measure/checks/refusal.h"
#include "measure/stimulus.h"

/**
 * Reads the first channel of `recording`, which may have any rate, and may start and end any time
 * before and after the sound. The measurement has the stimulus's rate.
 *
 * A take that cannot be trusted gives FW_ERR_REFUSED, with a message that starts "the recording is
 * CAUSE: " and ends with the remedy. `refusal`, which may be NULL, is set to that cause or to none.
 */
FwMeasurement *fw_analyse(const FwStimulus *stimulus, const FwAudio *recording,
                          const FwAnalysisOptions *options, FwRefusal *refusal, FwError *error);
