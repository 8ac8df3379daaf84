/* An amplifier or a subwoofer that woke while the stimulus played. */
#pragma once

#include "measure/checks/evidence.h"
#include "measure/checks/findings.h"

/** Refuses a take whose opening mark is missing, unless all that counts came after it. */
bool fw_check_standby(const FwEvidence *evidence, FwFindings *findings);

/** Refuses one that has its bass only at the end. The marks must be known to line up. */
bool fw_check_subwoofer_standby(const FwEvidence *evidence, FwFindings *findings);

#define FW_MISSING_START "the loudspeaker is silent at the start of the stimulus, and plays its end"
