/* Where a take's noise may have put its levels out. */
#pragma once

#include "measure/checks/evidence.h"
#include "measure/checks/findings.h"

/** The band that the loudspeaker plays, or that noise could be hiding it in. */
FwRange fw_loudspeaker_band(const FwEvidence *evidence);

/** Warns if steady noise may move a sixth of an octave of the main level by over 1 dB there. What
 * is left of hum is first counted in its noise ratio. */
void fw_judge_accuracy(const FwEvidence *evidence, FwRange band_hz, FwFindings *findings);
