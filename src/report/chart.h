/* A chart of lines or of a heat map, and its drawing as SVG. */
#pragma once

#include "base/curve.h"
#include "base/memory.h"
#include "base/setting.h"
#include "report/heat_map.h"

#include <stdio.h>

enum {
    FW_LINE_RAMP_STEPS = 8,
    FW_SERIES_NAME_SIZE = 48,
};

/** How a line looks. The legend has one entry for each style, which shows and hides its lines. */
typedef enum FwLineStyle {
    FW_LINE_POSITION,
    FW_LINE_BEFORE,
    FW_LINE_TARGET,
    FW_LINE_PREDICTED,
    FW_LINE_VERIFIED,
    FW_LINE_EQUALISER,
    FW_LINE_RAMP, /**< The first of FW_LINE_RAMP_STEPS, from cool to hot. */
    FW_LINE_STYLE_COUNT = FW_LINE_RAMP + FW_LINE_RAMP_STEPS,
} FwLineStyle;

typedef struct FwSeries {
    struct FwSeries *next;
    char name[FW_SERIES_NAME_SIZE];
    FwLineStyle style;
    bool hidden; /**< Until it is selected in the legend. */
    size_t count;
    double *x; /**< Rising. */
    double *y; /**< A value that is not finite leaves a gap. */
} FwSeries;

typedef struct FwChart {
    const char *title;
    const char *caption; /**< How to read it. */
    const char *x_unit;  /**< NULL for a logarithmic axis in Hz. */
    const char *y_unit;
    FwRange x;
    FwRange band;      /**< If set, the y axis is fitted to it alone and the rest is shaded. */
    double least_span; /**< Of the y axis, so that a flat line does not look like a rough one. */
    double most_span;  /**< If set, the y axis reaches no further below its top. */
    bool from_zero;
    FwRange y; /**< With `y_step` set, the y axis is not fitted but is this. */
    double y_step;
    bool tall;
    const FwHeatMap *map; /**< If set, it fills the whole of both axes. */
    FwSeries *series;     /**< Drawn in order. */
} FwChart;

/** Adds a series of `count` points, for the caller to fill in. It lasts as long as the scratch. */
FwSeries *fw_chart_add(FwChart *chart, FwScratch *scratch, const char *name, FwLineStyle style,
                       size_t count);

/** Adds a copy of the curve. An empty curve adds nothing, and gives NULL. */
FwSeries *fw_chart_add_curve(FwChart *chart, FwScratch *scratch, const char *name,
                             FwLineStyle style, const FwCurve *curve);

/** Writes the axes and lines, with no text but numbers and the units, which must be plain. */
void fw_chart_draw(FILE *stream, const FwChart *chart);
