#include "report/matrix_section.h"

#include "base/fft.h"
#include "engine/profile/transfer.h"
#include "engine/stages/kinds.h"
#include "report/html.h"

#include <string.h>

enum {
    POINTS = 240
};

/** Inputs beyond the colours that there are share a plain line. */
static void add_input(FwChart *chart, FwScratch *scratch, const FwProfile *profile, size_t input,
                      size_t output)
{
    char name[FW_SERIES_NAME_SIZE] = "Further inputs";
    FwLineStyle style = FW_LINE_POSITION;
    if (input < FW_LINE_RAMP_STEPS) {
        const size_t colours = fw_min_size(profile->input_count, FW_LINE_RAMP_STEPS);
        snprintf(name, sizeof name, "Input %zu", input + 1);
        style = (FwLineStyle)(FW_LINE_RAMP +
                              input * (FW_LINE_RAMP_STEPS - 1) / fw_max_size(colours - 1, 1));
    }
    FwSeries *line = fw_chart_add(chart, scratch, name, style, POINTS);
    for (size_t k = 0; k < POINTS; k++) {
        line->x[k] = chart->x.low * pow(chart->x.high / chart->x.low, (double)k / (POINTS - 1));
    }
    double complex response[POINTS];
    fw_profile_transfer(profile, input, output, FW_ALL_STAGES, line->x, POINTS, response);
    for (size_t k = 0; k < POINTS; k++) {
        line->y[k] = fw_power_to_db(fw_power(response[k]));
    }
}

static void draw_output(FILE *stream, const FwProfile *profile, size_t output)
{
    FW_SCRATCH(scratch);
    char title[FW_FIGURE_SIZE];
    char caption[FW_FIGURE_SIZE];
    snprintf(title, sizeof title, "To output %zu", output + 1);
    snprintf(caption, sizeof caption,
             "The true gain from each input, crossovers included. With all inputs playing together "
             "it reaches %+.1f dB.",
             fw_profile_output_gain_db(profile, output));
    FwChart chart = {.title = title,
                     .caption = caption,
                     .y_unit = "dB",
                     .x = {20, fmin(20000, profile->rate_hz / 2)},
                     .least_span = 12,
                     .most_span = 60};
    for (size_t input = 0; input < profile->input_count; input++) {
        if (fw_profile_feeds(profile, input, output)) {
            add_input(&chart, &scratch, profile, input, output);
        }
    }
    fw_html_chart(stream, &chart);
}

static void add_row(FwFigures *figures, const FwProfile *profile, FwPlace place)
{
    char label[FW_FIGURE_SIZE];
    if (place.kind == FW_ON_PATH) {
        const FwPath *path = &profile->paths[place.index];
        snprintf(label, sizeof label, "Path %zu, from %zu to %zu", place.index + 1, path->input + 1,
                 path->output + 1);
    } else {
        snprintf(label, sizeof label, "Input %zu", place.index + 1);
    }
    const FwStageSeries *series = fw_profile_series(profile, place);
    char stages[FW_FIGURE_SIZE] = "";
    for (size_t i = 0; i < series->stage_count; i++) {
        const size_t length = strlen(stages);
        snprintf(stages + length, sizeof stages - length, "%s%s", i > 0 ? ", " : "",
                 fw_stage_describe(&series->stages[i]).phrase);
    }
    fw_figures_add(figures, label, "%s", stages[0] ? stages : "no stages");
}

static void list_stages(FILE *stream, const FwProfile *profile)
{
    FwFigures figures = {0};
    for (size_t i = 0; i < profile->input_count + profile->path_count; i++) {
        const FwPlace place = fw_profile_place(profile, i);
        if (figures.count == FW_FIGURE_COUNT) {
            fw_html_table(stream, "Stages", &figures);
            figures.count = 0;
        }
        if (place.kind == FW_ON_PATH || fw_profile_series(profile, place)->stage_count > 0) {
            add_row(&figures, profile, place);
        }
    }
    fw_html_table(stream, "Stages", &figures);
}

void fw_report_matrix(FILE *stream, const FwProfile *profile)
{
    if (!fw_profile_is_matrix(profile)) {
        return;
    }
    fw_html_heading(stream, "Filter matrix");
    fw_html_paragraph(stream,
                      "Each input reaches the outputs through filters of its own. A channel's "
                      "section shows its loudspeaker alone, playing its strongest input. Where "
                      "several share the bass, only their sum is meant to meet the target.");
    for (size_t n = 0; n < profile->output_count; n++) {
        draw_output(stream, profile, n);
    }
    list_stages(stream, profile);
}
