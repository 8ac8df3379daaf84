#include "format/text/curve_table.h"

#include "base/numbers.h"
#include "format/text/curve_content.h"

/** Tells a row, even a faulty one, from a title. */
static bool is_row(const FwLine *line)
{
    static const char *const failed_numbers[] = {"nan", "-nan", "inf", "-inf", "infinity", "n/a"};

    if (fw_line_is_comment(line) || fw_starts_with(fw_skip(line->text, "\""), "freq")) {
        return false;
    }
    FwRow row;
    fw_row_split(line->text, &row);
    size_t numbers = row.number_count;
    bool leads = row.count >= 2;
    for (size_t i = 0; i < 2 && i < row.count; i++) {
        bool failed = false;
        for (size_t k = 0; k < FW_COUNT(failed_numbers); k++) {
            failed |= fw_field_is(&row.fields[i], failed_numbers[k]);
        }
        numbers += failed;
        leads &= failed || row.fields[i].is_number;
    }
    const bool has_cells = row.keeps_empty_fields || strchr(line->text, '\t');
    return leads ||
           (has_cells && numbers >= 2 && 2 * numbers > row.count && !strpbrk(line->text, ":="));
}

/** Dirac Live follows its points with the range to correct. */
static bool is_dirac_limit(const FwLine *line)
{
    return fw_starts_with(line->text, "lowlimithz") || fw_starts_with(line->text, "highlimithz");
}

static bool starts_with_number(const FwLine *line)
{
    return fw_is_digit(*fw_skip(line->text, "\"+-.")) && !fw_line_is_comment(line);
}

static bool find_rows(FwCurveTable *table, FwError *error)
{
    const FwText *text = table->text;
    while (table->first < text->count && !is_row(&text->lines[table->first])) {
        table->first++;
    }
    if (table->first == text->count) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: no line holds a frequency and a level",
                       text->name);
    }
    FwRow row;
    fw_row_split(text->lines[table->first].text, &row);
    table->width = row.count;
    table->number_count = row.number_count;

    size_t limit = table->first;
    while (limit < text->count && !is_dirac_limit(&text->lines[limit])) {
        limit++;
    }
    table->end = limit;
    while (table->end > table->first + 1 && !is_row(&text->lines[table->end - 1]) &&
           !starts_with_number(&text->lines[table->end - 1])) {
        table->end--;
    }

    if (table->end < limit) {
        fw_row_warn_if_lost(text, &text->lines[table->end], table->width);
    }
    return table->end - table->first <= FW_CURVE_MAX_POINTS ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: it has over the limit of %d points", text->name,
                   FW_CURVE_MAX_POINTS);
}

static void note_marks(FwCurveTable *table)
{
    for (size_t i = table->first; i < table->end; i++) {
        if (fw_line_is_comment(&table->text->lines[i])) {
            continue;
        }
        FwRow row;
        fw_row_split(table->text->lines[i].text, &row);
        for (size_t k = 0; k < row.count; k++) {
            if (row.fields[k].is_number) {
                fw_marks_note(&table->marks, &row.fields[k].number, k == table->columns.level);
            }
        }
    }
}

/** "20,5,1,5" could be four numbers or two, unless the columns are named or a point is in use. */
static bool check_commas(const FwCurveTable *table, FwError *error)
{
    const FwLine *first = &table->text->lines[table->first];
    if (table->number_count > 2 && !table->columns.header && !table->marks.point &&
        !strpbrk(first->text, " \t;|\"")) {
        return FW_FAIL_LINE(error, table->text, first,
                            "\"%.*s\" is not a frequency and a level: its commas may be decimal "
                            "marks or separators; name the columns, or use semicolons",
                            FW_QUOTE(first));
    }
    return true;
}

bool fw_curve_table_find(const FwText *text, FwCurveTable *table, FwError *error)
{
    *table = (FwCurveTable){.text = text};
    if (!find_rows(table, error) ||
        !fw_curve_columns_find(table->text, table->first, &table->columns, error)) {
        return false;
    }
    if (table->first > 0 && !table->columns.header) {
        fw_row_warn_if_lost(table->text, &table->text->lines[table->first - 1], table->width);
    }
    note_marks(table);
    return check_commas(table, error);
}
