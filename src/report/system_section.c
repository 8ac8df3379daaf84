#include "report/system_section.h"

#include "report/html.h"

#include <ctype.h>

static const FwRange audible_hz = {20, 20000};
/** Seats are drawn up to here, where what several loudspeakers can do for them ends. */
static const double highest_bass_hz = 500;
static const double highest_crossover_shown_hz = 300;

/** The bass, unless the loudspeakers hand over to each other above it. */
static FwRange seat_range(const FwSystem *system, const FwSignalPrediction *sum, FwRange whole_hz)
{
    FW_EACH (n, sum->outputs) {
        if (system->outputs[n].high_pass_hz > highest_crossover_shown_hz) {
            return whole_hz;
        }
    }
    return (FwRange){whole_hz.low, fmin(whole_hz.high, highest_bass_hz)};
}

static FwChart level_chart(const FwSignalPrediction *sum, const char *title, FwRange shown_hz)
{
    const FwRange band_hz = {fmax(sum->aim.band_hz.low, shown_hz.low),
                             fmin(sum->aim.band_hz.high, shown_hz.high)};
    return (FwChart){.title = title,
                     .y_unit = "dB",
                     .x = shown_hz,
                     .band = band_hz.low < band_hz.high ? band_hz : shown_hz,
                     .least_span = 20,
                     .most_span = 50};
}

static FwLineStyle ramp_style(size_t index, size_t count)
{
    const size_t step = count > 1 ? index * (FW_LINE_RAMP_STEPS - 1) / (count - 1) : 0;
    return (FwLineStyle)(FW_LINE_RAMP + step);
}

static void write_headline(FILE *stream, const FwSignalPrediction *sum)
{
    FwFigures figures = {0};
    fw_figures_add(&figures, "Sum before", "%.2f dB", sum->before.deviation_db);
    fw_figures_add(&figures, "Sum predicted", "%.2f dB", sum->after.deviation_db);
    if (sum->after.seat_count > 1) {
        fw_figures_add(&figures, "Each seat before", "%.2f dB", sum->before.seat_deviation_db);
        fw_figures_add(&figures, "Each seat predicted", "%.2f dB", sum->after.seat_deviation_db);
        fw_figures_add(&figures, "Spread before", "%.2f dB", sum->before.spread_db);
        fw_figures_add(&figures, "Spread predicted", "%.2f dB", sum->after.spread_db);
    }
    fw_html_headline(stream, &figures);
}

static void draw_average(FILE *stream, const FwSignalPrediction *sum, FwRange shown_hz)
{
    FW_SCRATCH(scratch);
    FwChart chart = level_chart(sum, "The sum", shown_hz);
    chart.tall = true;
    chart.caption = sum->timed ? "All the loudspeakers that play it, as a power average over the "
                                 "seats. Before is the routing and the crossovers alone."
                               : "The measurements have no common time, so this is what the "
                                 "loudspeakers would give if they were in phase.";
    fw_chart_add_curve(&chart, &scratch, "Before", FW_LINE_BEFORE, &sum->before.average);
    fw_chart_add_curve(&chart, &scratch, "Predicted", FW_LINE_PREDICTED, &sum->after.average);
    fw_chart_add_curve(&chart, &scratch, "Target", FW_LINE_TARGET, &sum->aim.target);
    fw_html_chart(stream, &chart);
}

/** Up to FW_LINE_RAMP_STEPS seats get a colour each. Of more, only the first stands out. */
static void add_seats(FwChart *chart, FwScratch *scratch, const FwHeard *heard)
{
    const bool coloured = heard->seat_count <= FW_LINE_RAMP_STEPS;
    for (size_t p = coloured ? 0 : 1; p < heard->seat_count; p++) {
        char name[FW_SERIES_NAME_SIZE];
        snprintf(name, sizeof name, "Seat %zu", p + 1);
        fw_chart_add_curve(chart, scratch, coloured ? name : "Other seats",
                           coloured ? ramp_style(p, heard->seat_count) : FW_LINE_POSITION,
                           &heard->seats[p]);
    }
    if (!coloured) {
        fw_chart_add_curve(chart, scratch, "Seat 1", FW_LINE_RAMP, heard->seats);
    }
}

/** Both charts have one scale, so that the eye can compare them. */
static void draw_seats(FILE *stream, const FwSignalPrediction *sum, FwRange shown_hz)
{
    static const FwRange about_target_db = {-25, 15};
    const double step_db = 5;
    const double target_db =
        step_db *
        round(fw_curve_at(&sum->aim.target, sqrt(shown_hz.low * shown_hz.high)) / step_db);
    for (size_t after = 0; after < 2; after++) {
        FW_SCRATCH(scratch);
        FwChart chart =
            level_chart(sum, after ? "Each seat, predicted" : "Each seat, before", shown_hz);
        chart.caption = "The sum at each seat, with the true differences in level between them.";
        chart.y = (FwRange){target_db + about_target_db.low, target_db + about_target_db.high};
        chart.y_step = step_db;
        add_seats(&chart, &scratch, after ? &sum->after : &sum->before);
        fw_chart_add_curve(&chart, &scratch, "Target", FW_LINE_TARGET, &sum->aim.target);
        fw_html_chart(stream, &chart);
    }
}

static void draw_spread(FILE *stream, const FwSignalPrediction *sum, FwRange shown_hz)
{
    FW_SCRATCH(scratch);
    FwChart chart = level_chart(sum, "Spread between seats", shown_hz);
    chart.caption = "Their standard deviation. One loudspeaker's filter cannot lower it; several "
                    "loudspeakers together can.";
    chart.least_span = 4;
    chart.from_zero = true;
    fw_chart_add_curve(&chart, &scratch, "Before", FW_LINE_BEFORE, &sum->before.spread);
    fw_chart_add_curve(&chart, &scratch, "Predicted", FW_LINE_PREDICTED, &sum->after.spread);
    fw_html_chart(stream, &chart);
}

/** With more outputs than colours, the input's own come first and the helpers are drawn alike. */
static void draw_drives(FILE *stream, const FwSystem *system, const FwSignalPrediction *sum,
                        FwRange shown_hz)
{
    FW_SCRATCH(scratch);
    FwChart chart = {.title = "What each loudspeaker is asked to do",
                     .caption = "The true gain to each output, crossovers included.",
                     .y_unit = "dB",
                     .x = shown_hz,
                     .least_span = 20,
                     .most_span = 50};
    const FwSet own = sum->outputs & fw_system_outputs_of(system, fw_signal_inputs(sum->signal));
    const FwSet named = fw_set_count(sum->outputs) <= FW_LINE_RAMP_STEPS ? sum->outputs : own;
    const size_t colours = fw_min_size(fw_set_count(named), FW_LINE_RAMP_STEPS);
    size_t used = 0;
    FW_EACH (n, sum->outputs) {
        const char *given = system->outputs[n].name;
        char name[FW_SERIES_NAME_SIZE];
        snprintf(name, sizeof name, "Channel %zu", n + 1);
        if (fw_set_has(named, n) && used < colours) {
            fw_chart_add_curve(&chart, &scratch, *given ? given : name, ramp_style(used++, colours),
                               &sum->drive[n]);
        } else {
            fw_chart_add_curve(&chart, &scratch, "Others", FW_LINE_POSITION, &sum->drive[n]);
        }
    }
    fw_html_chart(stream, &chart);
}

static void draw_verification(FILE *stream, const FwSumVerification *verification, FwSignal signal,
                              FwRange shown_hz)
{
    FW_SCRATCH(scratch);
    const size_t index = fw_prediction_find(verification->there, signal);
    for (size_t i = 0; i < verification->count && index != FW_NONE; i++) {
        if (fw_signal_inputs(verification->sums[i].signal) != fw_signal_inputs(signal)) {
            continue;
        }
        const FwSignalPrediction *sum = &verification->there->signals[index];
        const FwHeard heard =
            fw_prediction_judge(&scratch, verification->there, index, verification->sums[i].take);
        FwFigures figures = {0};
        fw_figures_add(&figures, "One seat before", "%.2f dB", sum->before.deviation_db);
        fw_figures_add(&figures, "One seat predicted", "%.2f dB", sum->after.deviation_db);
        fw_figures_add(&figures, "Sum verified", "%.2f dB", heard.deviation_db);
        fw_html_headline(stream, &figures);
        FwChart chart = level_chart(sum, "The sum, verified", shown_hz);
        chart.caption =
            "Played into the inputs and heard at one seat, with that seat's prediction.";
        fw_chart_add_curve(&chart, &scratch, "Before", FW_LINE_BEFORE, &sum->before.average);
        fw_chart_add_curve(&chart, &scratch, "Predicted", FW_LINE_PREDICTED, &sum->after.average);
        fw_chart_add_curve(&chart, &scratch, "Verified", FW_LINE_VERIFIED, &heard.average);
        fw_chart_add_curve(&chart, &scratch, "Target", FW_LINE_TARGET, &sum->aim.target);
        fw_html_chart(stream, &chart);
    }
}

void fw_report_system(FILE *stream, const FwPrediction *prediction, const FwProfile *profile,
                      const FwSumVerification *verification)
{
    const FwRange whole_hz = {audible_hz.low, fmin(audible_hz.high, profile->rate_hz / 2)};
    for (size_t s = 0; s < prediction->count; s++) {
        const FwSignalPrediction *sum = &prediction->signals[s];
        if (!fw_prediction_is_sum(sum, profile)) {
            continue;
        }
        FwTitle heading = sum->title;
        heading.text[0] = (char)toupper((unsigned char)heading.text[0]);
        fw_html_heading(stream, heading.text);
        write_headline(stream, sum);
        const FwRange seats_hz = seat_range(&prediction->system, sum, whole_hz);
        const FwRange shown_hz = sum->aim.band_hz.high > highest_bass_hz ? whole_hz : seats_hz;
        draw_average(stream, sum, shown_hz);
        if (sum->after.seat_count > 1) {
            draw_seats(stream, sum, seats_hz);
            draw_spread(stream, sum, seats_hz);
        }
        draw_drives(stream, &prediction->system, sum, seats_hz);
        draw_verification(stream, verification, sum->signal, shown_hz);
    }
}
