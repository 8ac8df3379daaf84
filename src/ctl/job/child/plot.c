/* The curves of /curve/get. */
#include "ctl/api/signature.h"
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/warnings.h"
#include "design/analysis/assessment.h"
#include "design/notes.h"
#include "design/system/output_figures.h"
#include "design/system/prediction.h"
#include "engine/profile/transfer.h"

enum {
    POINTS_PER_OCTAVE = 24,
    LOWEST_HZ = 20,
    MOST_LABELS = 3,
    MOST_SEATS = 9,
};

/** Seats, and loudspeakers that only help, are shown in the bass alone. */
static const double highest_bass_hz = 320;
static const double helping_db = -60;

/** Lets a client on UDP empty its socket between one signal's curves and the next's. */
static const double breath_s = 0.01;

/** `labels` says what the curve is, and gets its points appended. */
static void send_curve(const FwMessage *labels, const FwCurve *curve, double highest_hz)
{
    FwArgument arguments[MOST_LABELS + 2 + FW_CURVE_POINTS];
    FwMessage message = {labels->address, arguments, 0};
    for (; message.count < labels->count; message.count++) {
        arguments[message.count] = labels->arguments[message.count];
    }
    arguments[message.count++] = FW_NUMBER(LOWEST_HZ);
    arguments[message.count++] = FW_NUMBER(POINTS_PER_OCTAVE);
    for (size_t i = 0; i < FW_CURVE_POINTS && curve->count > 0; i++) {
        const double hz = LOWEST_HZ * exp2((double)i / POINTS_PER_OCTAVE);
        if (hz <= fmin(curve->hz[curve->count - 1], highest_hz)) {
            arguments[message.count++] = FW_NUMBER(fw_curve_at(curve, hz));
        }
    }
    fw_child_say(&message);
}

static void send_output_curve(const char *address, size_t output, const FwCurve *curve)
{
    send_curve(FW_MESSAGE(address, FW_NUMBER(output + 1)), curve, INFINITY);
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

static bool plot_output(const FwProfile *laid, const FwProfile *flat, size_t output,
                        const FwTakeSet *takes, FwError *error)
{
    FwAssessment result;
    if (!fw_assess(&(FwAssessmentRequest){flat, output, takes->measured[output],
                                          takes->verified[output], takes->uncorrected[output]},
                   &result, error)) {
        return false;
    }
    /* In a joint design one loudspeaker alone is not meant to meet the target. */
    if (fw_profile_has_path_to(laid, output)) {
        result.deviation_predicted_db = result.same_place.deviation_predicted_db = NAN;
        result.deviation_verified_db = NAN;
    }
    send_output_curve("/curve/measured", output, &result.before);
    send_output_curve("/curve/target", output, &result.target);
    send_output_curve("/curve/predicted", output, &result.predicted);
    send_output_curve("/curve/verified", output, &result.verified);
    send_output_curve("/curve/uncorrected", output, &result.same_place.before);
    send_output_curve("/curve/equaliser", output, &result.equaliser);
    send_figures(output, &result);
    fw_assessment_free(&result);
    return true;
}

static void send_sum_curve(FwSignal signal, const char *name, size_t number, const FwCurve *curve,
                           double highest_hz)
{
    const FwTitle inputs = fw_signal_name(signal);
    send_curve(FW_MESSAGE("/curve/sum", FW_TEXT(inputs.text), FW_TEXT(name), FW_NUMBER(number)),
               curve, highest_hz);
}

static double top_of_drive_hz(const FwCurve *drive)
{
    for (size_t i = 0; i < drive->count; i++) {
        if (drive->hz[i] > highest_bass_hz && drive->value[i] > helping_db) {
            return INFINITY;
        }
    }
    return highest_bass_hz;
}

static void plot_sum(const FwChild *child, const FwSignalPrediction *sum, const FwPrediction *there)
{
    FW_SCRATCH(scratch);
    const FwSignal signal = sum->signal;
    const size_t index = fw_prediction_find(there, signal);
    FwMeasurement *take = index == FW_NONE ? NULL : fw_child_load_verified_sum(child, signal);
    const FwHeard unknown = {.deviation_db = NAN};
    const FwHeard uncorrected = take ? there->signals[index].before : unknown;
    const FwHeard verified = take ? fw_prediction_judge(&scratch, there, index, take) : unknown;
    fw_measurement_free(take);

    const FwTitle inputs = fw_signal_name(signal);
    const bool has_spread = sum->after.seat_count > 1;
    fw_child_say(FW_MESSAGE("/curve/signal", FW_TEXT(inputs.text), FW_TEXT(sum->title.text),
                            figure(sum->before.deviation_db), figure(sum->after.deviation_db),
                            figure(uncorrected.deviation_db), figure(verified.deviation_db),
                            figure(has_spread ? sum->before.spread_db : NAN),
                            figure(has_spread ? sum->after.spread_db : NAN),
                            figure(sum->aim.band_hz.low), figure(sum->aim.band_hz.high)));
    send_sum_curve(signal, "measured", 0, &sum->before.average, INFINITY);
    send_sum_curve(signal, "target", 0, &sum->aim.target, INFINITY);
    send_sum_curve(signal, "predicted", 0, &sum->after.average, INFINITY);
    send_sum_curve(signal, "uncorrected", 0, &uncorrected.average, INFINITY);
    send_sum_curve(signal, "verified", 0, &verified.average, INFINITY);
    for (size_t seat = 0; seat < fw_min_size(sum->after.seat_count, MOST_SEATS); seat++) {
        send_sum_curve(signal, "seat-before", seat + 1, &sum->before.seats[seat], highest_bass_hz);
        send_sum_curve(signal, "seat-after", seat + 1, &sum->after.seats[seat], highest_bass_hz);
    }
    FW_EACH (n, sum->outputs) {
        send_sum_curve(signal, "drive", n + 1, &sum->drive[n], top_of_drive_hz(&sum->drive[n]));
    }
}

static bool plot_sums(FwChild *child, const FwProfile *laid, const FwTakeSet *takes, FwError *error)
{
    FW_SCRATCH(scratch);
    FwPrediction *seats = FW_TAKE(&scratch, FwPrediction, 1);
    FwPrediction *there = FW_TAKE(&scratch, FwPrediction, 1);
    const size_t count = laid->output_count;
    if (!fw_prediction_make(&scratch, &(FwPredictionRequest){laid, takes->measured, count, NULL},
                            seats, error) ||
        !fw_prediction_make(&scratch, &(FwPredictionRequest){laid, takes->uncorrected, count, NULL},
                            there, error)) {
        return false;
    }
    for (size_t s = 0; s < seats->count; s++) {
        if (fw_prediction_is_sum(&seats->signals[s], laid)) {
            fw_child_pause(child, breath_s);
            plot_sum(child, &seats->signals[s], there);
        }
    }
    return true;
}

static void tell_system(const FwProfile *laid, const FwSystem *system)
{
    fw_child_tell_outputs(system);
    for (size_t n = 0; n < system->output_count; n++) {
        const FwOutputFigures figures = fw_output_figures(laid, system, n);
        fw_child_say(FW_MESSAGE("/curve/matching", FW_NUMBER(n + 1), FW_NUMBER(figures.gain_db),
                                FW_NUMBER(1000 * figures.latency_seconds),
                                FW_NUMBER(figures.inverted)));
    }
    const char *warning;
    for (size_t i = 0; (warning = fw_kept_warning(laid, i)); i++) {
        fw_child_say(FW_MESSAGE("/curve/warning", FW_TEXT(warning)));
    }
}

static bool plot_all(FwChild *child, const FwProfile *laid, const FwSystem *system, FwError *error)
{
    FwTakeSet takes = fw_take_set_load(child);
    fw_take_set_even_out(&takes, system);
    FwProfile *flat = fw_profile_flattened(laid, error);
    bool plotted = flat != NULL;
    for (size_t output = 0; plotted && output < laid->output_count; output++) {
        plotted = plot_output(laid, flat, output, &takes, error);
    }
    plotted = plotted && (takes.count == 0 || (laid->output_count == 1 && !laid->path_count) ||
                          plot_sums(child, laid, &takes, error));
    fw_profile_free(flat);
    fw_take_set_free(&takes);
    return plotted;
}

bool fw_work_plot(FwChild *child, FwError *error)
{
    FwProfile *laid = fw_child_lay_out(child, error);
    FwSystem system;
    bool plotted = laid && fw_child_system(child, laid, &system, error);
    if (plotted) {
        tell_system(laid, &system);
    }
    /* The plots show the target that the next design will have, so that it can be dragged. */
    plotted = plotted && fw_child_load_curves(child, error) &&
              fw_notes_write_options(laid, &child->request.values.design, error) &&
              plot_all(child, laid, &system, error);
    fw_profile_free(laid);
    return plotted;
}
