/* The report's charts and tables of one output. Each is left out where it would be empty. */
#pragma once

#include "design/analysis/assessment.h"
#include "report/html.h"

typedef struct FwReportSubject {
    FwAssessmentRequest request;
    FwAssessment assessment;
    FwRange shown_hz;
} FwReportSubject;

/** The frequency response, on average and at each position, and the equaliser. */
void fw_report_response_charts(FILE *stream, const FwReportSubject *subject);

/** The impulse response, its decay and the group delay. */
void fw_report_time_charts(FILE *stream, const FwReportSubject *subject);

/** Distortion, and whatever changes with level. */
void fw_report_level_charts(FILE *stream, const FwReportSubject *subject);

/* Its tables of figures. */
void fw_report_level_variance(FILE *stream, const FwReportSubject *subject,
                              const FwMeasurement *ladder, bool corrected);
void fw_report_level_stages(FILE *stream, const FwOutput *output);
