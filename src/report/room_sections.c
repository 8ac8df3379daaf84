/* The room as the measurements without correction show it: its reverberation and its modes. */
#include "measure/acoustics/modes.h"
#include "measure/acoustics/reverberation.h"
#include "report/sections.h"

static void draw_times(FILE *stream, const FwReverberation *reverberation)
{
    static const FwLineStyle styles[] = {[FW_ROOM_EDT] = FW_LINE_BEFORE,
                                         [FW_ROOM_T20] = FW_LINE_PREDICTED,
                                         [FW_ROOM_T30] = FW_LINE_EQUALISER};
    FW_SCRATCH(scratch);
    FwChart chart = {
        .title = "Reverberation time",
        .caption = "How long each octave takes to fall by 60 dB, judged from its first 10 dB "
                   "(EDT), or from 20 or 30 dB after the first 5.",
        .y_unit = "s",
        .x = {25, 10000},
        .least_span = 0.2,
        .from_zero = true,
    };
    for (size_t f = 0; f < FW_COUNT(styles); f++) {
        FwSeries *series = fw_chart_add(&chart, &scratch, fw_room_figure_names[f].name, styles[f],
                                        FW_OCTAVE_BANDS);
        for (size_t band = 0; band < FW_OCTAVE_BANDS; band++) {
            series->x[band] = fw_octave_bands_hz[band];
            series->y[band] = reverberation->figure[f][band];
        }
    }
    fw_html_chart(stream, &chart);
}

static void write_reverberation(FILE *stream, const FwReverberation *reverberation)
{
    FwColumn columns[1 + FW_ROOM_FIGURE_COUNT] = {{"Octave", "Hz", 0, fw_octave_bands_hz}};
    for (size_t f = 0; f < FW_ROOM_FIGURE_COUNT; f++) {
        const FwRoomFigureName *figure = &fw_room_figure_names[f];
        columns[1 + f] =
            (FwColumn){figure->name, figure->unit, figure->decimals, reverberation->figure[f]};
    }
    fw_html_numbers(stream,
                    &(FwNumberTable){"Reverberation and clarity",
                                     "After ISO 3382, as a mean over the positions. A dash means "
                                     "that the decay is not seen far enough above the noise, or is "
                                     "too short for the octave's filter.",
                                     columns, FW_COUNT(columns), FW_OCTAVE_BANDS});
}

static void write_modes(FILE *stream, const FwRoomModes *found)
{
    double hz[FW_MOST_MODES];
    double seconds[FW_MOST_MODES];
    double level_db[FW_MOST_MODES];
    for (size_t i = 0; i < found->count; i++) {
        hz[i] = found->modes[i].hz;
        seconds[i] = found->modes[i].decay_seconds;
        level_db[i] = found->modes[i].level_db;
    }
    const FwColumn columns[] = {
        {"Frequency", "Hz", 1, hz}, {"Decay time", "s", 2, seconds}, {"Level", "dB", 0, level_db}};
    fw_html_numbers(stream,
                    &(FwNumberTable){"Room modes",
                                     "What rings on under 250 Hz: how long it takes to fall by 60 "
                                     "dB, and how loud it is against the strongest.",
                                     columns, FW_COUNT(columns), found->count});
}

void fw_report_room(FILE *stream, const FwReportSubject *subject)
{
    FW_SCRATCH(scratch);
    const FwAssessmentRequest *request = &subject->request;
    const FwLoudspeaker *plain =
        request->before.position_count > 0 ? &request->before : &request->uncorrected;
    FwImpulse *impulses = FW_TAKE(&scratch, FwImpulse, plain->position_count);
    size_t count = 0;
    for (size_t p = 0; p < plain->position_count; p++) {
        if (plain->positions[p]->weight > 0) {
            impulses[count++] = fw_impulse_of(plain->positions[p]);
        }
    }
    const FwReverberation reverberation = fw_reverberation(impulses, count);
    if (fw_reverberation_is_known(&reverberation)) {
        const FwRoomModes modes = fw_room_modes(impulses, count);
        draw_times(stream, &reverberation);
        write_reverberation(stream, &reverberation);
        write_modes(stream, &modes);
    }
}
