#include "report/sections.h"

static FwChart response_chart(const FwReportSubject *subject, const char *title,
                              const char *caption)
{
    return (FwChart){.title = title,
                     .caption = caption,
                     .y_unit = "dB",
                     .x = subject->shown_hz,
                     .band = subject->assessment.judged_hz,
                     .least_span = 20,
                     .most_span = 50,
                     .tall = true};
}

static void draw_response(FILE *stream, const FwReportSubject *subject)
{
    const FwAssessment *assessment = &subject->assessment;
    if (assessment->before.count == 0 && assessment->verified.count == 0) {
        return;
    }
    FW_SCRATCH(scratch);
    FwChart chart = response_chart(
        subject, "Frequency response",
        "Power average over the positions, smoothed over 1/6 octave and shifted to meet the "
        "target. Any shading lies outside the band, or where the loudspeaker has given out.");
    for (size_t i = 0; assessment->position_count > 1 && i < assessment->position_count; i++) {
        fw_chart_add_curve(&chart, &scratch, "Each position", FW_LINE_POSITION,
                           &assessment->positions[i]);
    }
    fw_chart_add_curve(&chart, &scratch, "Before", FW_LINE_BEFORE, &assessment->before);
    fw_chart_add_curve(&chart, &scratch, "Predicted", FW_LINE_PREDICTED, &assessment->predicted);
    FwSeries *verified =
        fw_chart_add_curve(&chart, &scratch, "Verified", FW_LINE_VERIFIED, &assessment->verified);
    if (verified) {
        verified->hidden = assessment->before.count > 0 && fw_report_verified_apart(subject);
    }
    fw_chart_add_curve(&chart, &scratch, "Target", FW_LINE_TARGET, &assessment->target);
    fw_html_chart(stream, &chart);
}

void fw_report_verification_chart(FILE *stream, const FwReportSubject *subject)
{
    FW_SCRATCH(scratch);
    const FwAssessment *assessment = &subject->assessment;
    const FwSamePlace *place = &assessment->same_place;
    FwChart chart = response_chart(
        subject, "Verification",
        place->predicted.count > 0
            ? "All lines are of the place of the verification. One place is rougher than an "
              "average, before and after."
            : "This place was not measured without the correction, so before is inferred, by "
              "taking the correction out. One place is rougher than an average.");
    fw_chart_add_curve(&chart, &scratch, "Before", FW_LINE_BEFORE, &place->before);
    fw_chart_add_curve(&chart, &scratch, "Predicted", FW_LINE_PREDICTED, &place->predicted);
    fw_chart_add_curve(&chart, &scratch, "Verified", FW_LINE_VERIFIED, &assessment->verified);
    fw_chart_add_curve(&chart, &scratch, "Target", FW_LINE_TARGET, &assessment->target);
    fw_html_chart(stream, &chart);
}

/** Up to FW_LINE_RAMP_STEPS positions get a colour and figures each, and more are drawn alike. */
static void add_position(FwChart *chart, FwScratch *scratch, const FwAssessment *alone,
                         size_t index, size_t count)
{
    if (count > FW_LINE_RAMP_STEPS) {
        fw_chart_add_curve(chart, scratch, "Each position", FW_LINE_POSITION, &alone->predicted);
        return;
    }
    char name[FW_SERIES_NAME_SIZE];
    snprintf(name, sizeof name, "%zu: %.1f → %.1f dB", index + 1, alone->deviation_before_db,
             alone->deviation_predicted_db);
    const size_t colour = index * (FW_LINE_RAMP_STEPS - 1) / (count - 1);
    fw_chart_add_curve(chart, scratch, name, (FwLineStyle)(FW_LINE_RAMP + colour),
                       &alone->predicted);
}

static void draw_positions(FILE *stream, const FwReportSubject *subject)
{
    const FwLoudspeaker *before = &subject->request.before;
    if (before->position_count < 2) {
        return;
    }
    FW_SCRATCH(scratch);
    FwChart chart = response_chart(
        subject, "Each position, predicted",
        "One equaliser serves all positions, so what differs between them remains. Figures in the "
        "legend are a position's deviation before and after correction.");
    for (size_t i = 0; i < before->position_count; i++) {
        const FwAssessmentRequest request = {.profile = subject->request.profile,
                                             .output = subject->request.output,
                                             .before = {&before->positions[i], 1}};
        FwAssessment alone = {0};
        if (fw_assess(&request, &alone, NULL)) {
            add_position(&chart, &scratch, &alone, i, before->position_count);
        }
        fw_assessment_free(&alone);
    }
    fw_chart_add_curve(&chart, &scratch, "Target", FW_LINE_TARGET, &subject->assessment.target);
    fw_html_chart(stream, &chart);
}

void fw_report_equaliser_chart(FILE *stream, const FwReportSubject *subject)
{
    FW_SCRATCH(scratch);
    FwChart chart = {
        .title = "Equaliser",
        .caption = "The correction's true gain, not smoothed. Above 0 dB, loud music may clip or "
                   "reach the limiter.",
        .y_unit = "dB",
        .x = subject->shown_hz,
        .least_span = 12,
        .most_span = 50,
    };
    fw_chart_add_curve(&chart, &scratch, "Correction", FW_LINE_EQUALISER,
                       &subject->assessment.equaliser);
    fw_html_chart(stream, &chart);
}

void fw_report_response_charts(FILE *stream, const FwReportSubject *subject)
{
    draw_response(stream, subject);
    draw_positions(stream, subject);
}
