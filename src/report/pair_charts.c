/* A left loudspeaker set against its right one. */
#include "report/sections.h"

/** The difference counts where both are corrected. */
static FwRange shared_band(const FwAssessment *left, const FwAssessment *right)
{
    return (FwRange){fmax(left->judged_hz.low, right->judged_hz.low),
                     fmin(left->judged_hz.high, right->judged_hz.high)};
}

static void add_sum(FwChart *chart, FwScratch *scratch, const char *name, FwLineStyle style,
                    const FwCurve *curve, const FwCurve *less, double offset_db)
{
    FwSeries *series = fw_chart_add(chart, scratch, name, style, curve->count);
    for (size_t i = 0; i < curve->count; i++) {
        series->x[i] = curve->hz[i];
        series->y[i] = curve->value[i] - fw_curve_at(less, curve->hz[i]) + offset_db;
    }
}

static void draw_both(FILE *stream, FwChart chart, const FwCurve *left, const FwCurve *right,
                      double left_over_right_db)
{
    FW_SCRATCH(scratch);
    const FwCurve none = {0};
    chart.caption = "The average over the positions, with the true difference in level.";
    add_sum(&chart, &scratch, "Left", FW_LINE_RAMP + 1, left, &none, left_over_right_db / 2);
    add_sum(&chart, &scratch, "Right", FW_LINE_RAMP + FW_LINE_RAMP_STEPS - 1, right, &none,
            -left_over_right_db / 2);
    fw_html_chart(stream, &chart);
}

void fw_report_pair(FILE *stream, const char *heading, const FwReportSubject *left_subject,
                    const FwReportSubject *right_subject)
{
    const FwAssessment *left = &left_subject->assessment;
    const FwAssessment *right = &right_subject->assessment;
    FwChart chart = {.y_unit = "dB",
                     .x = left_subject->shown_hz,
                     .band = shared_band(left, right),
                     .least_span = 12,
                     .most_span = 50};
    if (left->before.count == 0 || right->before.count == 0 || chart.band.low >= chart.band.high) {
        return;
    }
    const double before_db = left->level_before_db - right->level_before_db;
    const double predicted_db = left->level_predicted_db - right->level_predicted_db;
    fw_html_heading(stream, heading);
    chart.title = "Left and right, before";
    draw_both(stream, chart, &left->before, &right->before, before_db);
    chart.title = "Left and right, predicted";
    draw_both(stream, chart, &left->predicted, &right->predicted, predicted_db);

    FW_SCRATCH(scratch);
    chart.title = "Left over right";
    chart.caption = "Above 0 dB the left is louder, and pulls the image its way. The overall level "
                    "is true only if both were measured at one gain.";
    chart.tall = true;
    add_sum(&chart, &scratch, "Before", FW_LINE_BEFORE, &left->before, &right->before, before_db);
    add_sum(&chart, &scratch, "Predicted", FW_LINE_PREDICTED, &left->predicted, &right->predicted,
            predicted_db);
    fw_html_chart(stream, &chart);
}
