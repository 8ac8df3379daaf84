/* From a stimulus and its recording to a measurement, or to the reason why not. */
#pragma once

#include "measure/analysis_options.h"
#include "measure/checks/findings.h"
#include "measure/stimulus.h"

/**
 * Reads the first channel of `recording`, which may have any rate, and may start and end any time
 * before and after the sound. The measurement has the stimulus's rate.
 *
 * A take that cannot be trusted gives FW_ERR_REFUSED, with a message that starts "the recording is
 * CAUSE: " and ends with the remedy. Warnings are logged.
 */
FwMeasurement *fw_analyse(const FwStimulus *stimulus, const FwAudio *recording,
                          const FwAnalysisOptions *options, FwError *error);

/** The same for a caller that may try again: the causes and messages are left in `findings`. */
FwMeasurement *fw_analyse_with_findings(const FwStimulus *stimulus, const FwAudio *recording,
                                        const FwAnalysisOptions *options, FwFindings *findings);
