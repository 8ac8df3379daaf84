/* What changed while the stimulus played: a sound that passed, or a microphone that moved. */
#pragma once

#include "measure/checks/evidence.h"
#include "measure/checks/findings.h"

/**
 * Warns of either, within the loudspeaker's band, and counts a passing sound in the main level's
 * noise ratio. `has_leak` excuses a sound that comes long after the response's first arrival.
 */
void fw_judge_steadiness(const FwEvidence *evidence, FwRange band_hz, bool has_leak,
                         FwFindings *findings);
