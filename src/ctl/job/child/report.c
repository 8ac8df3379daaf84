/* /report/run, and the curves of /curve/get. */
#include "report/report.h"
#include "ctl/api/signature.h"
#include "ctl/job/child/inputs.h"
#include "design/analysis/assessment.h"
#include "design/notes.h"

enum {
    POINTS_PER_OCTAVE = 24,
    LOWEST_HZ = 20,
    CURVE_HEADER = 3,
};

bool fw_work_report(FwChild *child, FwError *error)
{
    fw_child_progress(child, 0, "writing the report");
    FwProfile *laid = fw_child_lay_out_with_target(child, error);
    FwTakeSet takes = fw_take_set_load(child);
    const FwFilePath path = fw_file_path("%s/" FW_REPORT_FILE, child->order.state.text);
    const FwReportRequest request = {
        child->order.profile_name, laid, takes.measured,   takes.verified,
        child->order.output_count, NULL, takes.uncorrected};
    const bool written = laid && fw_report_save(&request, path.text, error);
    fw_take_set_free(&takes);
    fw_profile_free(laid);
    fw_child_summarise(child, "%s", path.text);
    return written;
}

static void send_curve(const char *address, size_t output, const FwCurve *curve)
{
    FwArgument arguments[CURVE_HEADER + FW_CURVE_POINTS] = {
        FW_NUMBER(output + 1), FW_NUMBER(LOWEST_HZ), FW_NUMBER(POINTS_PER_OCTAVE)};
    FwMessage message = {address, arguments, CURVE_HEADER};
    for (size_t i = 0; i < FW_CURVE_POINTS && curve->count > 0; i++) {
        const double hz = LOWEST_HZ * exp2((double)i / POINTS_PER_OCTAVE);
        if (hz <= curve->hz[curve->count - 1]) {
            arguments[message.count++] = FW_NUMBER(fw_curve_at(curve, hz));
        }
    }
    fw_child_say(&message);
}

static FwArgument figure(double value)
{
    return FW_NUMBER(isfinite(value) ? value : -1);
}

/** Figures that are sent together are of one place, or else all of the positions' average. */
static void send_figures(size_t output, const FwAssessment *result)
{
    const FwArgument channel = FW_NUMBER(output + 1);
    const FwArgument before = figure(result->deviation_before_db);
    const FwArgument predicted = figure(result->deviation_predicted_db);
    const FwSamePlace *place = &result->same_place;
    const bool verified = result->verified.count > 0;
    fw_child_say(FW_MESSAGE("/curve/average", channel, before, predicted));
    fw_child_say(FW_MESSAGE("/curve/figures", channel,
                            verified ? figure(place->deviation_before_db) : before,
                            verified ? figure(place->deviation_predicted_db) : predicted,
                            figure(result->deviation_verified_db), figure(result->judged_hz.low),
                            figure(result->judged_hz.high)));
}

static bool plot_output(const FwProfile *laid, size_t output, const FwTakeSet *takes,
                        FwError *error)
{
    FwAssessment result;
    if (!fw_assess(&(FwAssessmentRequest){laid, output, takes->measured[output],
                                          takes->verified[output], takes->uncorrected[output]},
                   &result, error)) {
        return false;
    }
    send_curve("/curve/measured", output, &result.before);
    send_curve("/curve/target", output, &result.target);
    send_curve("/curve/predicted", output, &result.predicted);
    send_curve("/curve/verified", output, &result.verified);
    send_curve("/curve/uncorrected", output, &result.same_place.before);
    send_curve("/curve/equaliser", output, &result.equaliser);
    send_figures(output, &result);
    fw_assessment_free(&result);
    return true;
}

bool fw_work_plot(FwChild *child, FwError *error)
{
    /* The plots show the target that the next design will have, so that it can be dragged. */
    FwProfile *laid = fw_child_lay_out(child, error);
    bool plotted = laid && fw_child_load_curves(child, error) &&
                   fw_notes_write_options(laid, &child->order.values.design, error);
    FwTakeSet takes = fw_take_set_load(child);
    for (size_t output = 0; plotted && output < child->order.output_count; output++) {
        plotted = plot_output(laid, output, &takes, error);
    }
    fw_take_set_free(&takes);
    fw_profile_free(laid);
    return plotted;
}
