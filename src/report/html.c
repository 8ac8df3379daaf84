#include "report/html.h"

#include "base/embed.h"
#include "base/utf8.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

FW_EMBED_TEXT(fw_html_style, "src/report/style.css");

void fw_figures_add(FwFigures *figures, const char *label, const char *format, ...)
{
    if (figures->count == FW_FIGURE_COUNT) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(figures->rows[figures->count].value, FW_FIGURE_SIZE, format, arguments);
    va_end(arguments);
    snprintf(figures->rows[figures->count++].label, FW_FIGURE_SIZE, "%s", label);
}

/** Safe in an element and in a quoted attribute. */
static void write_text(FILE *stream, const char *text)
{
    char *printable = fw_duplicate(text, strlen(text) + 1, 1);
    fw_utf8_make_printable(printable);
    for (const char *next = printable; *next; next++) {
        if (strchr("&<>\"'", *next)) {
            fprintf(stream, "&#%d;", *next);
        } else {
            fputc(*next, stream);
        }
    }
    free(printable);
}

static void write_element(FILE *stream, const char *tag, const char *text)
{
    fprintf(stream, "<%s>", tag);
    write_text(stream, text);
    fprintf(stream, "</%s>\n", tag);
}

void fw_html_begin(FILE *stream, const char *title, const char *subtitle)
{
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
          stream);
    write_element(stream, "title", title);
    fprintf(stream, "<style>\n%s", fw_html_style);
    for (int style = 0; style < FW_LINE_STYLE_COUNT; style++) {
        fprintf(stream, "figure:has(.s%d input:not(:checked)) path.s%d { display: none; }\n", style,
                style);
    }
    fputs("</style>\n</head>\n<body>\n<header>\n", stream);
    write_element(stream, "h1", title);
    write_element(stream, "p", subtitle);
    fputs("</header>\n<main>\n", stream);
}

void fw_html_heading(FILE *stream, const char *heading)
{
    write_element(stream, "h2", heading);
}

void fw_html_paragraph(FILE *stream, const char *text)
{
    write_element(stream, "p", text);
}

static void write_figures(FILE *stream, const char *class_name, const FwFigures *figures)
{
    fprintf(stream, "<dl class=\"%s\">\n", class_name);
    for (size_t i = 0; i < figures->count; i++) {
        fputs("<div>", stream);
        write_element(stream, "dt", figures->rows[i].label);
        write_element(stream, "dd", figures->rows[i].value);
        fputs("</div>\n", stream);
    }
    fputs("</dl>\n", stream);
}

void fw_html_headline(FILE *stream, const FwFigures *figures)
{
    write_figures(stream, "headline", figures);
}

static void write_section(FILE *stream, const char *title, const char *class_name,
                          const FwFigures *figures)
{
    if (figures->count == 0) {
        return;
    }
    fputs("<section>\n", stream);
    write_element(stream, "h3", title);
    write_figures(stream, class_name, figures);
    fputs("</section>\n", stream);
}

void fw_html_table(FILE *stream, const char *title, const FwFigures *figures)
{
    write_section(stream, title, "table", figures);
}

void fw_html_remarks(FILE *stream, const char *title, const FwFigures *figures)
{
    write_section(stream, title, "remarks", figures);
}

static void write_number(FILE *stream, double value, int decimals)
{
    if (isfinite(value)) {
        const bool negative = value <= -0.5 * pow(10, -decimals);
        fprintf(stream, "<td>%s%.*f</td>", negative ? "−" : "", decimals, fabs(value));
    } else {
        fputs("<td>–</td>", stream);
    }
}

void fw_html_numbers(FILE *stream, const FwNumberTable *table)
{
    if (table->row_count == 0) {
        return;
    }
    const FwColumn *end = table->columns + table->column_count;
    fputs("<section>\n", stream);
    write_element(stream, "h3", table->title);
    fputs("<table>\n<tr>", stream);
    for (const FwColumn *column = table->columns; column < end; column++) {
        char label[FW_FIGURE_SIZE];
        snprintf(label, sizeof label, "%s, %s", column->name, column->unit);
        write_element(stream, "th", label);
    }
    for (size_t row = 0; row < table->row_count; row++) {
        fputs("</tr>\n<tr>", stream);
        for (const FwColumn *column = table->columns; column < end; column++) {
            write_number(stream, column->values[row], column->decimals);
        }
    }
    fputs("</tr>\n</table>\n", stream);
    write_element(stream, "p", table->caption);
    fputs("</section>\n", stream);
}

static void write_legend(FILE *stream, const FwChart *chart)
{
    bool listed[FW_LINE_STYLE_COUNT] = {false};
    fputs("<div class=\"legend\">\n", stream);
    for (const FwSeries *series = chart->series; series; series = series->next) {
        if (!listed[series->style]) {
            listed[series->style] = true;
            fprintf(stream, "<label class=\"s%d\"><input type=\"checkbox\"%s>", (int)series->style,
                    series->hidden ? "" : " checked");
            write_text(stream, series->name);
            fputs("</label>\n", stream);
        }
    }
    fputs("</div>\n", stream);
}

void fw_html_chart(FILE *stream, const FwChart *chart)
{
    if (!chart->series && !chart->map) {
        return;
    }
    fprintf(stream, "<figure%s>\n", chart->tall ? " class=\"tall\"" : "");
    write_element(stream, "h3", chart->title);
    if (chart->map) {
        fw_heat_map_write_scale(stream, chart->map);
    } else {
        write_legend(stream, chart);
    }
    fputs("<div class=\"chart\"><svg role=\"img\" aria-label=\"", stream);
    write_text(stream, chart->title);
    fputs("\">\n", stream);
    fw_chart_draw(stream, chart);
    fputs("</svg></div>\n", stream);
    write_element(stream, "figcaption", chart->caption);
    fputs("</figure>\n", stream);
}

void fw_html_end(FILE *stream)
{
    fputs("</main>\n<footer>Made by flatwave " FW_VERSION
          ". Select a name in a legend to hide or show its line.</footer>\n</body>\n</html>\n",
          stream);
}
