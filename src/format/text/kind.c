#include "format/text/kind.h"

#include "format/text/command.h"
#include "format/text/program.h"
#include "format/text/row.h"
#include "format/text/sample_text.h"

#include <math.h>

enum {
    LINES_TO_JUDGE_BY = 2000,
    /** A curve's frequencies reach this. Taps, and times in seconds, do not. */
    LARGE_NUMBER = 10,
};

/** How many lines there are of each sort. */
typedef struct Census {
    size_t commands;
    size_t effects; /**< The commands that change the sound. */
    size_t commented_effects;
    size_t others; /**< Neither comments, commands nor numbers. */
    size_t coefficients;
    size_t rows;      /**< Of numbers. */
    size_t wide_rows; /**< With two numbers or more, at least if commas separate them. */
    size_t fractions; /**< One number with a decimal comma, as only a sample is written. */
    bool has_large_number;
    bool is_surely_equaliser;
    bool has_breakpoints; /**< Dirac Live's target. */
} Census;

static void count_numbers(Census *census, const FwLine *line)
{
    FwRow row;
    FwNumber number;
    fw_row_split(line->text, &row);
    const bool is_one_number = fw_line_is_one_number(line, &number);
    const bool is_labelled = row.count > 0 && fw_field_has(&row.fields[0], ":");
    if (!is_one_number &&
        (is_labelled || row.number_count == 0 || 2 * row.number_count < row.count)) {
        census->others++;
        return;
    }
    census->rows++;
    if (is_one_number && number.decimal_mark == ',' && (number.decimals > 3 || number.value < 0)) {
        census->fractions++;
    } else if (row.number_count >= 2 || (row.count >= 2 && row.fields[0].is_number)) {
        census->wide_rows++;
        /* In "0,25" the 25 proves nothing. */
        for (size_t i = 0; i < (is_one_number ? 1 : row.count); i++) {
            const FwField *field = &row.fields[i];
            census->has_large_number |=
                field->is_number &&
                (field->is_kilohertz || fabs(field->number.value) >= LARGE_NUMBER);
        }
    }
}

/** "Device:" or "Channel:" proves nothing: any configuration may have such a line. */
static bool is_effect(FwEqCommand command)
{
    return command != FW_COMMAND_NONE && command != FW_COMMAND_CHANNEL &&
           !(command >= FW_COMMAND_DEVICE && command <= FW_COMMAND_END_IF);
}

static void count_line(Census *census, const FwLine *line)
{
    const char *words = fw_line_uncommented(line);
    const FwEqCommand command = fw_take_command(&words);
    if (fw_line_is_comment(line)) {
        census->commented_effects += is_effect(command) && strpbrk(words, "0123456789.=");
    } else if (command != FW_COMMAND_NONE) {
        census->commands++;
        census->effects += is_effect(command) && *words;
        census->is_surely_equaliser |= command == FW_COMMAND_GRAPHIC_EQ;
    } else if (fw_is_filter_table_header(line->text)) {
        census->is_surely_equaliser = true;
    } else if (strcmp(line->text, "breakpoints") == 0) {
        census->has_breakpoints = true;
    } else if (fw_starts_with_coefficient(line->text)) {
        census->coefficients++;
    } else {
        count_numbers(census, line);
    }
}

static bool names_frequency_column(const FwText *text)
{
    for (size_t i = 0; i < text->count && i < LINES_TO_JUDGE_BY; i++) {
        const char *words = fw_skip(fw_line_uncommented(&text->lines[i]), "\"");
        if (fw_starts_with(words, "freq") || fw_take_words(&words, "hz") ||
            fw_take_words(&words, "khz")) {
            return true;
        }
    }
    return false;
}

bool fw_text_kind(const FwText *text, FwFileKind *kind, FwError *error)
{
    if (fw_text_program(text, kind)) {
        return true;
    }
    Census census = {0};
    for (size_t i = 0; i < text->count && census.rows < LINES_TO_JUDGE_BY; i++) {
        count_line(&census, &text->lines[i]);
    }
    const bool is_wide = 2 * census.wide_rows > census.rows && census.fractions == 0;
    const bool has_commands = census.effects > 0 && census.commands >= census.rows;
    const bool is_switched_off =
        census.commented_effects > 0 && census.rows + census.coefficients + census.others == 0;
    if (census.is_surely_equaliser || has_commands || is_switched_off) {
        *kind = FW_FILE_EQUALISER;
    } else if (census.coefficients > census.rows) {
        *kind = FW_FILE_COEFFICIENTS;
    } else if (census.has_breakpoints ||
               (is_wide && (census.has_large_number || names_frequency_column(text)))) {
        *kind = FW_FILE_CURVE;
    } else if (census.rows > 0) {
        *kind = FW_FILE_TEXT_SAMPLES;
    } else {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "%s: it holds no rows of numbers and no filters; it starts \"%.*s\"",
                       text->name, FW_QUOTE(&text->lines[0]));
    }
    return true;
}
