#include "report/sections.h"

#include "engine/profile/level_bins.h"
#include "engine/profile/volterra.h"
#include "measure/spectrum/smoothing.h"

enum {
    POINTS_PER_OCTAVE = 24
};

static const double smoothing_octaves = 1.0 / 3;

/** One of the few levels of a ladder that a chart has room for. */
typedef struct Rung {
    size_t index;
    FwLineStyle style;
    char name[FW_SERIES_NAME_SIZE];
} Rung;

static size_t rungs_shown(size_t count)
{
    return fw_min_size(count, FW_LINE_RAMP_STEPS);
}

/** Spreads the rungs, and their colours, evenly from the lowest level to the highest. */
static Rung rung_of(size_t rung, size_t count, const double *levels_dbfs)
{
    const size_t last = fw_max_size(rungs_shown(count) - 1, 1);
    Rung result = {.index = rung * (count - 1) / last,
                   .style = (FwLineStyle)(FW_LINE_RAMP + rung * (FW_LINE_RAMP_STEPS - 1) / last)};
    if (isfinite(levels_dbfs[result.index])) {
        snprintf(result.name, sizeof result.name, "%.0f dBFS", levels_dbfs[result.index]);
    } else {
        snprintf(result.name, sizeof result.name, "Level %zu", result.index + 1);
    }
    return result;
}

/** The levels of a measurement that were not lost in noise. */
typedef struct Ladder {
    const FwMeasurement *measurement;
    size_t count;
    size_t levels[FW_MAX_LEVELS];
    double levels_dbfs[FW_MAX_LEVELS];
} Ladder;

/** That of the position with the most levels; empty if there is no position. */
static Ladder longest_ladder(const FwLoudspeaker *loudspeaker)
{
    Ladder longest = {0};
    for (size_t i = 0; i < loudspeaker->position_count; i++) {
        Ladder ladder = {.measurement = loudspeaker->positions[i]};
        for (size_t level = 0; level < ladder.measurement->response.channels; level++) {
            if (!ladder.measurement->levels[level].lost) {
                ladder.levels_dbfs[ladder.count] = ladder.measurement->levels[level].level_dbfs;
                ladder.levels[ladder.count++] = level;
            }
        }
        longest = ladder.count > longest.count ? ladder : longest;
    }
    return longest;
}

static FwCurve response_at(const Ladder *ladder, size_t index, FwRange hz)
{
    const FwAudio *response = &ladder->measurement->response;
    return fw_smoothed_response(fw_audio_channel(response, ladder->levels[index]), response->frames,
                                response->rate_hz, hz.low, hz.high, POINTS_PER_OCTAVE,
                                smoothing_octaves);
}

static void draw_compression(FILE *stream, const FwReportSubject *subject, const char *title,
                             const Ladder *ladder)
{
    if (ladder->count < 2) {
        return;
    }
    FW_SCRATCH(scratch);
    FwChart chart = {
        .title = title,
        .caption = "The response at each level against that at the middle level, over 1/3 octave. "
                   "A loudspeaker that does not compress lies on 0 dB throughout.",
        .y_unit = "dB",
        .x = subject->shown_hz,
        .band = subject->assessment.band_hz,
        .least_span = 4,
    };
    FwCurve middle = response_at(ladder, (ladder->count - 1) / 2, chart.x);
    for (size_t i = 0; i < rungs_shown(ladder->count); i++) {
        const Rung rung = rung_of(i, ladder->count, ladder->levels_dbfs);
        FwCurve change = response_at(ladder, rung.index, chart.x);
        for (size_t point = 0; point < change.count; point++) {
            change.value[point] -= middle.value[point];
        }
        fw_chart_add_curve(&chart, &scratch, rung.name, rung.style, &change);
        fw_curve_free(&change);
    }
    fw_curve_free(&middle);
    fw_html_chart(stream, &chart);
}

static void draw_level_bins(FILE *stream, const FwReportSubject *subject, const FwLevelBins *table)
{
    FW_SCRATCH(scratch);
    FwChart chart = {
        .title = "Level-dependent gain",
        .caption =
            "The gain of the level bins when the sound at each frequency is at these levels.",
        .y_unit = "dB",
        .x = subject->shown_hz,
        .least_span = 4,
    };
    FwCurve gain = fw_curve_new_octaves(chart.x.low, chart.x.high, POINTS_PER_OCTAVE);
    for (size_t i = 0; i < rungs_shown(table->rows); i++) {
        const Rung rung = rung_of(i, table->rows, table->level_db);
        for (size_t point = 0; point < gain.count; point++) {
            gain.value[point] =
                fw_level_bins_gain_db(table, gain.hz[point], table->level_db[rung.index]);
        }
        fw_chart_add_curve(&chart, &scratch, rung.name, rung.style, &gain);
    }
    fw_curve_free(&gain);
    fw_html_chart(stream, &chart);
}

/** A tone of amplitude A is given a second harmonic of A^2 |Q| / 2. */
static void draw_pre_distorter(FILE *stream, const FwReportSubject *subject,
                               const FwVolterra *volterra)
{
    FW_SCRATCH(scratch);
    FwChart chart = {
        .title = "Pre-distortion",
        .caption = "The second harmonic that is added to a tone of each level, against the tone, "
                   "to cancel the loudspeaker's own.",
        .y_unit = "dB",
        .x = {subject->shown_hz.low, fmax(volterra->corner_hz, 2 * subject->shown_hz.low)},
        .least_span = 40,
        .most_span = 80,
    };
    const double ceiling_db = volterra->ceiling_db;
    const double levels_dbfs[] = {ceiling_db - 12, ceiling_db - 6, ceiling_db};
    FwCurve harmonic = fw_curve_new_octaves(chart.x.low, chart.x.high, POINTS_PER_OCTAVE);
    for (size_t i = 0; i < FW_COUNT(levels_dbfs); i++) {
        const Rung rung = rung_of(i, FW_COUNT(levels_dbfs), levels_dbfs);
        for (size_t point = 0; point < harmonic.count; point++) {
            const double hz = harmonic.hz[point];
            harmonic.value[point] =
                levels_dbfs[i] + fw_gain_to_db(cabs(fw_volterra_kernel(volterra, hz, hz)) / 2);
        }
        fw_chart_add_curve(&chart, &scratch, rung.name, rung.style, &harmonic);
    }
    fw_curve_free(&harmonic);
    fw_html_chart(stream, &chart);
}

static FwChart distortion_chart(const FwReportSubject *subject, const char *title,
                                const char *caption)
{
    return (FwChart){.title = title,
                     .caption = caption,
                     .y_unit = "dB",
                     .x = subject->shown_hz,
                     .band = subject->assessment.band_hz,
                     .least_span = 40,
                     .most_span = 80};
}

/** The loudest level at which distortion was measured, at any position. NULL if there is none. */
static const FwMeasuredLevel *loudest_distortion(const FwLoudspeaker *loudspeaker)
{
    const FwMeasuredLevel *loudest = NULL;
    for (size_t i = 0; i < loudspeaker->position_count; i++) {
        const FwMeasurement *position = loudspeaker->positions[i];
        for (size_t index = 0; index < position->response.channels; index++) {
            const FwMeasuredLevel *level = &position->levels[index];
            if (!level->lost && level->thd.count > 0 &&
                (!loudest || level->level_dbfs > loudest->level_dbfs)) {
                loudest = level;
            }
        }
    }
    return loudest;
}

static void draw_harmonics(FILE *stream, const FwReportSubject *subject, const char *when,
                           const FwMeasuredLevel *level)
{
    static const char *const names[FW_HIGHEST_HARMONIC + 1] = {[2] = "2nd", "3rd", "4th", "5th"};
    if (!level) {
        return;
    }
    char title[FW_FIGURE_SIZE];
    const int length = snprintf(title, sizeof title, "Distortion %s", when);
    if (isfinite(level->level_dbfs)) {
        snprintf(title + length, sizeof title - (size_t)length, ", at %.0f dBFS",
                 level->level_dbfs);
    }
    FW_SCRATCH(scratch);
    FwChart chart = distortion_chart(subject, title,
                                     "Each harmonic against its fundamental; −40 dB is 1%. Noise "
                                     "sets a floor under these curves.");
    for (int harmonic = FW_HIGHEST_HARMONIC; harmonic >= 2; harmonic--) {
        const int heat = FW_LINE_RAMP_STEPS - 1 - 2 * (harmonic - 2);
        fw_chart_add_curve(&chart, &scratch, names[harmonic], (FwLineStyle)(FW_LINE_RAMP + heat),
                           &level->harmonic[harmonic]);
    }
    fw_chart_add_curve(&chart, &scratch, "Total", FW_LINE_TARGET, &level->thd);
    fw_html_chart(stream, &chart);
}

static void draw_distortion_by_level(FILE *stream, const FwReportSubject *subject,
                                     const Ladder *ladder)
{
    FW_SCRATCH(scratch);
    FwChart chart = distortion_chart(subject, "Distortion by level",
                                     "Total harmonic distortion before correction; −40 dB is 1%.");
    for (size_t i = 0; ladder->count > 1 && i < rungs_shown(ladder->count); i++) {
        const Rung rung = rung_of(i, ladder->count, ladder->levels_dbfs);
        fw_chart_add_curve(&chart, &scratch, rung.name, rung.style,
                           &ladder->measurement->levels[ladder->levels[rung.index]].thd);
    }
    fw_html_chart(stream, &chart);
}

void fw_report_level_charts(FILE *stream, const FwReportSubject *subject)
{
    const FwAssessmentRequest *request = &subject->request;
    const Ladder before = longest_ladder(&request->before);
    const Ladder verified = longest_ladder(&request->verified);

    draw_harmonics(stream, subject, "before", loudest_distortion(&request->before));
    draw_harmonics(stream, subject, "verified", loudest_distortion(&request->verified));
    draw_distortion_by_level(stream, subject, &before);
    draw_compression(stream, subject, "Change with level, before", &before);
    draw_compression(stream, subject, "Change with level, verified", &verified);

    const FwOutput *output = &request->profile->outputs[request->output];
    for (size_t i = 0; i < output->stage_count; i++) {
        const FwStage *stage = &output->stages[i];
        if (stage->kind == FW_STAGE_LEVEL_BINS && stage->level_bins->rows > 1) {
            draw_level_bins(stream, subject, stage->level_bins);
        } else if (stage->kind == FW_STAGE_VOLTERRA &&
                   !fw_volterra_is_plain_delay(stage->volterra)) {
            draw_pre_distorter(stream, subject, stage->volterra);
        }
    }
    if (before.count > 1) {
        fw_report_level_variance(stream, subject, before.measurement, false);
    }
    if (verified.count > 1) {
        fw_report_level_variance(stream, subject, verified.measurement, true);
    }
    fw_report_level_stages(stream, output);
}
