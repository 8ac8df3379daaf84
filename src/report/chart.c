/*
 * Labels and grid are placed in per cent and the lines in a stretched inner drawing, so that a
 * chart fills any width while its text and strokes keep their size. Coordinates are printed as
 * integers, which no locale changes.
 */
#include "report/chart.h"

#include "base/numbers.h"

enum {
    CANVAS_SIZE = 4000, /* of the inner drawing, each way */
    COLUMN_WIDTH = 4,   /* points that share a column are drawn as their extremes */
    MOST_X_STEPS = 8,
    MOST_Y_STEPS = 8,
};

typedef struct Axis {
    FwRange range;
    double step; /* 0 if logarithmic */
} Axis;

FwSeries *fw_chart_add(FwChart *chart, FwScratch *scratch, const char *name, FwLineStyle style,
                       size_t count)
{
    FwSeries *series = FW_TAKE(scratch, FwSeries, 1);
    *series = (FwSeries){.style = style,
                         .count = count,
                         .x = FW_TAKE(scratch, double, count),
                         .y = FW_TAKE(scratch, double, count)};
    snprintf(series->name, sizeof series->name, "%s", name);

    FwSeries **end = &chart->series;
    while (*end) {
        end = &(*end)->next;
    }
    *end = series;
    return series;
}

FwSeries *fw_chart_add_curve(FwChart *chart, FwScratch *scratch, const char *name,
                             FwLineStyle style, const FwCurve *curve)
{
    if (curve->count == 0) {
        return NULL;
    }
    FwSeries *series = fw_chart_add(chart, scratch, name, style, curve->count);
    for (size_t i = 0; i < curve->count; i++) {
        series->x[i] = curve->hz[i];
        series->y[i] = curve->value[i];
    }
    return series;
}

/** The least of 1, 2 and 5 times a power of ten that covers `span` in `most_steps`. */
static double round_step(double span, int most_steps)
{
    const double least = span / most_steps;
    const double decade = pow(10, floor(log10(least)));
    const double ratio = least / decade;
    return decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static FwRange extent_of_values(const FwChart *chart)
{
    const FwRange x = chart->band.high > chart->band.low ? chart->band : chart->x;
    FwRange extent = {INFINITY, -INFINITY};
    for (const FwSeries *series = chart->series; series; series = series->next) {
        for (size_t i = 0; i < series->count; i++) {
            if (!series->hidden && series->x[i] >= x.low && series->x[i] <= x.high &&
                isfinite(series->y[i])) {
                extent = (FwRange){fmin(extent.low, series->y[i]), fmax(extent.high, series->y[i])};
            }
        }
    }
    return extent.low <= extent.high ? extent : (FwRange){0, 0};
}

static Axis fit_y_axis(const FwChart *chart)
{
    if (chart->y_step > 0) {
        return (Axis){chart->y, chart->y_step};
    }
    FwRange range = extent_of_values(chart);
    if (chart->from_zero) {
        range = (FwRange){0, fmax(range.high, chart->least_span)};
    }
    if (chart->most_span > 0) {
        range.low = fmax(range.low, range.high - chart->most_span);
    }
    const double span = range.high - range.low;
    const double margin = fmax(chart->least_span - span, 0) / 2;
    const double step = round_step(span + 2 * margin, MOST_Y_STEPS);
    return (Axis){
        {step * floor((range.low - margin) / step), step * ceil((range.high + margin) / step)},
        step};
}

/** Where a value lies along the axis, from 0 to 1. */
static double place(const Axis *axis, double value)
{
    const FwRange range = axis->range;
    return axis->step > 0 ? (value - range.low) / (range.high - range.low)
                          : log(value / range.low) / log(range.high / range.low);
}

/** The same in hundredths of a per cent, to be printed with PER_CENT. */
static long basis_points(double part)
{
    return lround(1e4 * fw_clamp(part, 0, 1));
}

#define PER_CENT "\"%lde-2%%\""

static void draw_x_mark(FILE *stream, double part, const char *grid_class)
{
    fprintf(stream, "<line class=\"%s\" x1=" PER_CENT " x2=" PER_CENT " y2=\"100%%\"/>", grid_class,
            basis_points(part), basis_points(part));
}

static void draw_x_label(FILE *stream, double part, bool minor, double number, const char *suffix)
{
    fprintf(stream, "<text class=\"x%s\" x=" PER_CENT " y=\"100%%\" dy=\"18\">%s%g%s</text>\n",
            minor ? " minor" : "", basis_points(part), number < 0 ? "−" : "", fabs(number), suffix);
}

static void draw_frequency_axis(FILE *stream, const Axis *axis)
{
    for (long decade = 1; (double)decade <= axis->range.high; decade *= 10) {
        for (long multiple = 1; multiple < 10; multiple++) {
            const double hz = (double)(multiple * decade);
            if (hz < axis->range.low || hz > axis->range.high) {
                continue;
            }
            draw_x_mark(stream, place(axis, hz), multiple == 1 ? "grid" : "grid fine");
            if (multiple == 1 || multiple == 2 || multiple == 5) {
                draw_x_label(stream, place(axis, hz), multiple != 1, hz < 1000 ? hz : hz / 1000,
                             hz < 1000 ? "" : "k");
            }
        }
    }
}

static long first_step(const Axis *axis)
{
    return lround(ceil(axis->range.low / axis->step - 1e-6));
}

static long last_step(const Axis *axis)
{
    return lround(floor(axis->range.high / axis->step + 1e-6));
}

static void draw_linear_axis(FILE *stream, const Axis *axis)
{
    for (long i = first_step(axis); i <= last_step(axis); i++) {
        const double value = (double)i * axis->step;
        draw_x_mark(stream, place(axis, value), "grid");
        draw_x_label(stream, place(axis, value), i % 2 != 0, value, "");
    }
}

static void draw_y_axis(FILE *stream, const Axis *axis)
{
    for (long i = first_step(axis); i <= last_step(axis); i++) {
        const double value = (double)i * axis->step;
        const long y = basis_points(1 - place(axis, value));
        fprintf(stream,
                "<line class=\"grid%s\" x2=\"100%%\" y1=" PER_CENT " y2=" PER_CENT "/>"
                "<text class=\"y\" x=\"-8\" y=" PER_CENT " dy=\"4\">%s%g</text>\n",
                i == 0 ? " zero" : "", y, y, y, i < 0 ? "−" : "", fabs(value));
    }
}

static void shade(FILE *stream, double from, double to)
{
    fprintf(stream, "<rect class=\"shade\" x=" PER_CENT " width=" PER_CENT " height=\"100%%\"/>\n",
            basis_points(from), basis_points(to) - basis_points(from));
}

/** Far outside the canvas is as good as infinitely far, and keeps the numbers short. */
static long on_canvas(double part)
{
    return lround(CANVAS_SIZE * fw_clamp(part, -1, 2));
}

static void draw_series(FILE *stream, const FwSeries *series, const Axis *x, const Axis *y)
{
    fprintf(stream, "<path class=\"line s%d\" d=\"", (int)series->style);
    char pen = 'M';
    for (size_t start = 0, end = 1; start < series->count; start = end++) {
        if (!isfinite(series->y[start])) {
            pen = 'M';
            continue;
        }
        const long column = on_canvas(place(x, series->x[start]));
        size_t lowest = start;
        size_t highest = start;
        for (; end < series->count && isfinite(series->y[end]) &&
               on_canvas(place(x, series->x[end])) < column + COLUMN_WIDTH;
             end++) {
            lowest = series->y[end] < series->y[lowest] ? end : lowest;
            highest = series->y[end] > series->y[highest] ? end : highest;
        }
        const size_t first = fw_min_size(lowest, highest);
        const size_t second = fw_max_size(lowest, highest);
        fprintf(stream, "%c%ld %ld", pen, column, on_canvas(1 - place(y, series->y[first])));
        if (second != first) {
            fprintf(stream, "V%ld", on_canvas(1 - place(y, series->y[second])));
        }
        pen = 'L';
    }
    fputs("\"/>\n", stream);
}

void fw_chart_draw(FILE *stream, const FwChart *chart)
{
    const double x_span = chart->x.high - chart->x.low;
    const Axis x = {chart->x, chart->x_unit ? round_step(x_span, MOST_X_STEPS) : 0};
    const Axis y = fit_y_axis(chart);

    if (chart->map) {
        fw_heat_map_draw(stream, chart->map);
    }
    if (chart->band.high > chart->band.low) {
        shade(stream, 0, place(&x, chart->band.low));
        shade(stream, place(&x, chart->band.high), 1);
    }
    (chart->x_unit ? draw_linear_axis : draw_frequency_axis)(stream, &x);
    draw_y_axis(stream, &y);
    fprintf(stream,
            "<text class=\"x\" x=\"50%%\" y=\"100%%\" dy=\"36\">%s</text>"
            "<text class=\"y\" x=\"-8\" y=\"-14\">%s</text>\n",
            chart->x_unit ? chart->x_unit : "Hz", chart->y_unit);

    fprintf(stream, "<svg viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\">\n", CANVAS_SIZE,
            CANVAS_SIZE);
    for (const FwSeries *series = chart->series; series; series = series->next) {
        draw_series(stream, series, &x, &y);
    }
    fputs("</svg>", stream);
}
