/*
 * One self-contained HTML document of figures and charts, written from top to bottom.
 * Every text is escaped, so any of them may be a user's.
 */
#pragma once

#include "report/chart.h"

#include <stdio.h>

enum {
    FW_FIGURE_COUNT = 24,
    FW_FIGURE_SIZE = 256,
};

/** Labelled values. Start from a zeroed one. */
typedef struct FwFigures {
    size_t count;
    struct {
        char label[FW_FIGURE_SIZE];
        char value[FW_FIGURE_SIZE];
    } rows[FW_FIGURE_COUNT];
} FwFigures;

/** Figures beyond FW_FIGURE_COUNT are left out. */
void fw_figures_add(FwFigures *figures, const char *label, const char *format, ...) FW_PRINTF(3);

void fw_html_begin(FILE *stream, const char *title, const char *subtitle);
void fw_html_heading(FILE *stream, const char *heading);
void fw_html_paragraph(FILE *stream, const char *text);

/** A row of large figures, for the few that sum a section up. */
void fw_html_headline(FILE *stream, const FwFigures *figures);
void fw_html_table(FILE *stream, const char *title, const FwFigures *figures);

typedef struct FwColumn {
    const char *name;
    const char *unit;
    int decimals;
    const double *values; /**< One that is not finite is shown as a dash. */
} FwColumn;

typedef struct FwNumberTable {
    const char *title;
    const char *caption;
    const FwColumn *columns;
    size_t column_count;
    size_t row_count;
} FwNumberTable;

/** A table with no rows is left out. */
void fw_html_numbers(FILE *stream, const FwNumberTable *table);

/** Figures whose values are sentences, across the whole width. Left out if there are none. */
void fw_html_remarks(FILE *stream, const char *title, const FwFigures *figures);

/** A chart with nothing to draw is left out. */
void fw_html_chart(FILE *stream, const FwChart *chart);
void fw_html_end(FILE *stream);
