#include "report/sections.h"

#include "engine/profile/level_bins.h"
#include "engine/profile/volterra.h"

static void add_variance(FwFigures *figures, const char *label, double whole, double by_level)
{
    fw_figures_add(figures, label, "%.3f dB²; from level alone %.3f", whole, by_level);
}

void fw_report_level_variance(FILE *stream, const FwReportSubject *subject,
                              const FwMeasurement *ladder, bool corrected)
{
    FwLevelVariance variance;
    if (!fw_assess_levels(&subject->request, &subject->assessment, ladder, corrected, &variance,
                          NULL)) {
        return;
    }
    FwFigures figures = {0};
    add_variance(&figures, "Mean", variance.variance, variance.level_variance);
    for (size_t i = variance.count; i-- > 0;) {
        const FwRowVariance *row = &variance.rows[i];
        char label[FW_FIGURE_SIZE];
        if (isfinite(row->level_dbfs)) {
            snprintf(label, sizeof label, "%.0f dBFS", row->level_dbfs);
        } else {
            snprintf(label, sizeof label, "Level %zu", i + 1);
        }
        add_variance(&figures, label, row->variance, row->level_variance);
    }
    fw_html_table(stream, corrected ? "Variance by level, verified" : "Variance by level, before",
                  &figures);
}

static void add_level_bins(FwFigures *figures, const FwLevelBins *table)
{
    fw_figures_add(figures, "Gain for quiet sound", "%.1f dB", table->gain_db[0][0]);
    if (table->rows == 1) {
        return;
    }
    fw_figures_add(figures, "Most extra gain", "%.1f dB", fw_level_bins_most_extra_db(table));
    fw_figures_add(figures, "Bins", "%zu, from %.0f to %.0f Hz", table->bins, table->hz[0],
                   table->hz[table->bins - 1]);
    fw_figures_add(figures, "Levels followed", "%.0f to %.0f dBFS", table->level_db[0],
                   table->level_db[table->rows - 1]);
    fw_figures_add(figures, "Attack and release", "%g and %g ms", table->attack_ms,
                   table->release_ms);
    fw_figures_add(figures, "Channels", "%s", table->linked ? "linked" : "independent");
}

void fw_report_level_stages(FILE *stream, const FwOutput *output)
{
    FwFigures figures = {0};
    for (const FwStage *stage = output->stages; stage < output->stages + output->stage_count;
         stage++) {
        if (stage->kind == FW_STAGE_LEVEL_BINS) {
            add_level_bins(&figures, stage->level_bins);
        } else if (stage->kind == FW_STAGE_VOLTERRA) {
            fw_figures_add(&figures, "Pre-distorter's delay", "%g ms", stage->volterra->delay_ms);
            if (!fw_volterra_is_plain_delay(stage->volterra)) {
                fw_figures_add(&figures, "Pre-distorter's ceiling", "%.0f dBFS",
                               stage->volterra->ceiling_db);
            }
        }
    }
    fw_html_table(stream, "Level correction", &figures);
}
