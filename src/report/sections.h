/* The report's charts and tables of one output. Each is left out where it would be empty. */
#pragma once

#include "design/analysis/assessment.h"
#include "report/html.h"
#include "report/traces.h"

typedef struct FwReportSubject {
    FwAssessmentRequest request;
    FwAssessment assessment;
    FwRange shown_hz;
} FwReportSubject;

/** Whether there is a verification that is not of the positions, and may not stand beside them. */
static inline bool fw_report_verified_apart(const FwReportSubject *subject)
{
    return subject->request.verified.position_count > 0 &&
           !fw_verified_where_measured(&subject->request);
}

/** The few figures that sum an output up, and those of a verification that stands apart. */
void fw_report_headline(FILE *stream, const FwReportSubject *subject);
void fw_report_verification_headline(FILE *stream, const FwReportSubject *subject);

/** The bands that the design held correction back in, with causes and remedies. */
void fw_report_withheld(FILE *stream, const FwReportSubject *subject);

/** The band, the target, the notes and the stages of an output, and those of the whole profile. */
void fw_report_details(FILE *stream, const FwReportSubject *subject);
void fw_report_profile(FILE *stream, const FwProfile *profile);

/** The frequency response, on average and at each position. */
void fw_report_response_charts(FILE *stream, const FwReportSubject *subject);
void fw_report_equaliser_chart(FILE *stream, const FwReportSubject *subject);

/** The place of the verification: before, predicted and verified. */
void fw_report_verification_chart(FILE *stream, const FwReportSubject *subject);

/** Group delay and phase, the impulse and step responses, and the envelope of the decay. */
void fw_report_time_charts(FILE *stream, const FwReportSubject *subject, const FwTraces *traces);
void fw_report_spectrograms(FILE *stream, const FwReportSubject *subject, const FwTraces *traces);

/** Reverberation time, clarity and modes. */
void fw_report_room(FILE *stream, const FwReportSubject *subject);

/** Two outputs side by side, under a heading of their own. */
void fw_report_pair(FILE *stream, const char *heading, const FwReportSubject *left,
                    const FwReportSubject *right);

/** Distortion, and whatever changes with level. */
void fw_report_level_charts(FILE *stream, const FwReportSubject *subject);

/* Its tables of figures. */
void fw_report_level_variance(FILE *stream, const FwReportSubject *subject,
                              const FwMeasurement *ladder, bool corrected);
void fw_report_level_stages(FILE *stream, const FwOutput *output);
