/* A recording that holds only one of the two marks, and so cannot be lined up. */
#pragma once

#include "measure/checks/findings.h"
#include "measure/stimulus.h"

/**
 * For a take that has been refused. If the start or the end of the stimulus is plainly missing,
 * that becomes the refusal, since whatever else was found follows from it.
 */
void fw_explain_lone_mark(const FwStimulus *stimulus, const FwAudio *recording,
                          FwFindings *findings);
