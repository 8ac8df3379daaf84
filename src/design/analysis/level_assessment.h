/* How flat a ladder of levels is, against what its profile was designed for. */
#pragma once

#include "design/analysis/assessment.h"
#include "measure/spectrum/level_variance.h"

/**
 * Thomas's variance within his band and the assessment's, or within the assessment's alone if that
 * lies outside his, as a subwoofer's does. `corrected` says that the ladder went through the
 * profile.
 */
bool fw_assess_levels(const FwAssessmentRequest *request, const FwAssessment *assessment,
                      const FwMeasurement *ladder, bool corrected, FwLevelVariance *result,
                      FwError *error);
