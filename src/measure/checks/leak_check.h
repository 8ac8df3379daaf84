/* What becomes of a take that holds an electrical leak. */
#pragma once

#include "measure/checks/evidence.h"
#include "measure/checks/findings.h"

/** Warns of a leak, and cuts it out of the responses where that is sure. False if there is none. */
bool fw_judge_leak(const FwEvidence *evidence, FwFindings *findings);
