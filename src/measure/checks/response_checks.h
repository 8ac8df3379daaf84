/* Judging a take once its responses are known. Each check refuses with its evidence. */
#pragma once

#include "measure/analysis_options.h"
#include "measure/checks/refusal.h"
#include "measure/technique.h"

typedef struct FwEvidence {
    const FwTake *take;
    const FwTakeRow *rows;
    const FwAnalysisOptions *options;
    FwMeasurement *measurement;
    double heard_from_seconds; /**< Where in the recording the take's first frame is. */
    double range_db;           /**< From the recording's quietest stretch to its loudest. */
} FwEvidence;

/** Marks the levels that are too noisy or were disturbed, and chooses the main one. */
void fw_sort_levels(const FwEvidence *evidence);

bool fw_check_presence(const FwEvidence *evidence, FwFailure *failure);
bool fw_check_timing(const FwEvidence *evidence, FwFailure *failure);
bool fw_check_gain(const FwEvidence *evidence, FwFailure *failure);
bool fw_check_bands(const FwEvidence *evidence, FwFailure *failure);
bool fw_check_clicks(const FwEvidence *evidence, FwFailure *failure);
bool fw_check_noise(const FwEvidence *evidence, FwFailure *failure);

/** For a take that is kept, but came near to being refused as compressed. */
void fw_warn_of_gain(const FwEvidence *evidence);
