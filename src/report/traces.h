/* The impulse responses that the report's time charts compare: one place, before and after. */
#pragma once

#include "design/analysis/assessment.h"
#include "measure/acoustics/impulse.h"
#include "report/chart.h"

enum {
    FW_MOST_TRACES = 3
};

typedef struct FwTrace {
    const char *name;
    FwLineStyle style;
    FwImpulse impulse;
} FwTrace;

typedef struct FwTraces {
    FwTrace items[FW_MOST_TRACES];
    size_t count;
    const char *places; /**< A sentence for a caption, on where they were measured. */
} FwTraces;

/**
 * Before, predicted and verified as far as they have a phase, or else the correction alone. They
 * last as long as the scratch and the request's measurements.
 */
FwTraces fw_traces_of(FwScratch *scratch, const FwAssessmentRequest *request);
