#include "base/statistics.h"
#include "measure/acoustics/spectrogram.h"
#include "report/sections.h"

static const FwTimeSteps steps = {-0.0525, 0.005, 91};
static const double bands_per_octave = 16;
static const double step_db = 6;

/** Just under the usual top of the ridge, so that an even response has one colour along it. */
static double ridge_db(const FwSpectrogram *spectrogram, FwRange band_hz)
{
    FW_SCRATCH(scratch);
    double *tops_db = FW_TAKE(&scratch, double, spectrogram->band_count);
    size_t count = 0;
    for (size_t band = 0; band < spectrogram->band_count; band++) {
        if (spectrogram->hz[band] >= band_hz.low && spectrogram->hz[band] <= band_hz.high) {
            tops_db[count++] =
                fw_quantile(spectrogram->level_db + band * steps.count, steps.count, 1);
        }
    }
    return fw_median(tops_db, count) - step_db / 2;
}

static void draw(FILE *stream, const FwReportSubject *subject, const FwTrace *trace,
                 const char *title, const char *places)
{
    FW_SCRATCH(scratch);
    const FwSpectrogram spectrogram =
        fw_spectrogram(&scratch, &trace->impulse, subject->shown_hz, bands_per_octave, steps);
    const FwHeatMap map = {spectrogram.band_count, steps.count, spectrogram.level_db,
                           ridge_db(&spectrogram, subject->assessment.judged_hz), step_db};
    char caption[FW_FIGURE_SIZE];
    snprintf(caption, sizeof caption,
             "How each frequency dies away, over 1/6 octave. A mode is a spike upward. %s", places);
    const double half_band = exp2(0.5 / bands_per_octave);
    const double first_ms = 1000 * steps.first_seconds;
    fw_html_chart(stream,
                  &(FwChart){
                      .title = title,
                      .caption = caption,
                      .y_unit = "ms",
                      .x = {spectrogram.hz[0] / half_band,
                            spectrogram.hz[spectrogram.band_count - 1] * half_band},
                      .y = {first_ms, first_ms + 1000 * steps.step_seconds * (double)steps.count},
                      .y_step = 100,
                      .map = &map,
                  });
}

void fw_report_spectrograms(FILE *stream, const FwReportSubject *subject, const FwTraces *traces)
{
    static const char *const titles[FW_LINE_STYLE_COUNT] = {
        [FW_LINE_BEFORE] = "Spectrogram, before",
        [FW_LINE_PREDICTED] = "Spectrogram, predicted",
        [FW_LINE_VERIFIED] = "Spectrogram, verified",
    };
    /* After is the verification if that is of the same place, and otherwise the prediction. */
    const FwAssessmentRequest *request = &subject->request;
    const bool same_place =
        request->uncorrected.position_count > 0 || fw_verified_where_measured(request);
    const FwLineStyle spare = same_place ? FW_LINE_PREDICTED : FW_LINE_VERIFIED;
    for (const FwTrace *trace = traces->items; trace < traces->items + traces->count; trace++) {
        if (titles[trace->style] && (traces->count < FW_MOST_TRACES || trace->style != spare)) {
            draw(stream, subject, trace, titles[trace->style], traces->places);
        }
    }
}
