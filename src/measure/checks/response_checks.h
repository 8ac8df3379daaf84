/* Judging a take once its responses are known. Each check refuses with its evidence. */
#pragma once

#include "measure/checks/evidence.h"
#include "measure/checks/findings.h"

/** Marks the levels that are too noisy or were disturbed, and chooses the main one. */
void fw_sort_levels(const FwEvidence *evidence);

bool fw_check_presence(const FwEvidence *evidence, FwFindings *findings);
bool fw_check_timing(const FwEvidence *evidence, FwFindings *findings);
bool fw_check_gain(const FwEvidence *evidence, FwFindings *findings);
bool fw_check_bands(const FwEvidence *evidence, FwFindings *findings);
bool fw_check_clicks(const FwEvidence *evidence, FwFindings *findings);
bool fw_check_noise(const FwEvidence *evidence, FwFindings *findings);

/** For a take that is kept, but came near to being refused as compressed. */
void fw_warn_of_gain(const FwEvidence *evidence);
