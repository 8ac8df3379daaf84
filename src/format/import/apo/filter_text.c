#include "format/import/apo/filter_text.h"

#include "base/numbers.h"
#include "format/text/command.h"

/** Nobody writes a filter above this many thousand hertz. */
#define HIGHEST_KILOHERTZ 24.0
/** Below this, a filter is far likelier to be in thousands than not. */
#define LOWEST_LIKELY_HZ 10.0

static const FwNumberSyntax small_number = {.commas = true};
static const FwNumberSyntax large_number = {.commas = true, .spaces = true};

typedef enum Quantity {
    FREQUENCY,
    SMALL,
    IGNORED, /**< What REW worked the Q out from. */
} Quantity;

typedef struct Parameter {
    const char *words;
    const char *unit;
    Quantity quantity;
    size_t offset;
} Parameter;

static const Parameter parameters[] = {
    {"fc", "h z", FREQUENCY, offsetof(FwFilter, hz)},
    {"gain", "db", SMALL, offsetof(FwFilter, gain_db)},
    {"q", NULL, SMALL, offsetof(FwFilter, q)},
    {"bw oct", NULL, SMALL, offsetof(FwFilter, width_octaves)},
    {"bw/60", NULL, SMALL, offsetof(FwFilter, width_sixtieths)},
    {"fp", "h z", FREQUENCY, offsetof(FwFilter, target_hz)},
    {"qp", NULL, SMALL, offsetof(FwFilter, target_q)},
    {"t60 target", "ms", IGNORED, 0},
};

static void note_habits(const char *line, FwFilterHabits *habits)
{
    for (const char *cursor = line;
         *(cursor += strcspn(cursor, "0123456789#")) && *cursor != '#';) {
        FwNumber number;
        if (!fw_take_number(&cursor, small_number, &number)) {
            cursor = fw_skip(cursor, "0123456789.,'");
            continue;
        }
        const bool is_frequency = fw_take_words(&cursor, "h z");
        const bool is_large = is_frequency || fw_take_words(&cursor, "ms");
        fw_marks_note(&habits->marks, &number, !is_large);
        habits->has_three_decimals |=
            is_frequency && number.decimals == 3 &&
            (!number.may_be_thousands || number.value > HIGHEST_KILOHERTZ);
    }
}

FwFilterHabits fw_filter_habits(const FwText *text)
{
    FwFilterHabits habits = {0};
    bool in_table = false;
    for (const FwLine *line = text->lines; line < text->lines + text->count; line++) {
        const char *rest = line->text;
        const FwEqCommand command = fw_take_command(&rest);
        if (command == FW_COMMAND_FILTER || command == FW_COMMAND_PREAMP) {
            note_habits(rest, &habits);
        } else if (in_table && !fw_line_is_comment(line)) {
            FwRow row;
            fw_row_split(line->text, &row);
            for (size_t i = 0; i < row.count; i++) {
                if (row.fields[i].is_number) {
                    fw_marks_note(&habits.marks, &row.fields[i].number, false);
                }
            }
        }
        in_table |= fw_is_filter_table_header(line->text);
    }
    return habits;
}

/**
 * Older REW groups thousands, so Equalizer APO reads every "1.350" and "1,350" as 1350. Other
 * programs write 12.5 as "12.500". Where the file does not show which is meant, it is refused.
 */
static bool settle_frequency(const FwNumber *number, FwFilterHabits habits, double *hz,
                             FwError *error)
{
    const FwReading reading = fw_marks_judge(habits.marks, number);
    if (reading == FW_READING_THOUSANDS ||
        (reading == FW_READING_UNSHOWN && number->value < LOWEST_LIKELY_HZ)) {
        *hz = round(1000 * number->value);
        return true;
    }
    *hz = number->value;
    return !number->may_be_thousands || number->value > HIGHEST_KILOHERTZ ||
           (reading == FW_READING_DECIMAL && habits.has_three_decimals) ||
           fw_number_refuse_thousands(number, error);
}

static bool take_value(const char **cursor, const Parameter *parameter, FwFilterHabits habits,
                       FwFilter *filter, FwError *error)
{
    FwNumber number;
    *cursor = fw_skip(*cursor, " \t:=");
    if (!fw_take_number(cursor, parameter->quantity == SMALL ? small_number : large_number,
                        &number)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%s\" is not followed by a number",
                       parameter->words);
    }
    const bool in_kilohertz = parameter->quantity == FREQUENCY &&
                              (fw_take_words(cursor, "k h z") || fw_take_words(cursor, "k"));
    if (parameter->unit) {
        fw_take_words(cursor, parameter->unit);
    }
    if (parameter->quantity == IGNORED) {
        return true;
    }
    double *value = (double *)((char *)filter + parameter->offset);
    if (!isnan(*value)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%s\" is given twice", parameter->words);
    }
    *value = in_kilohertz ? 1000 * number.value : number.value;
    return parameter->quantity != FREQUENCY || in_kilohertz ||
           settle_frequency(&number, habits, value, error);
}

static bool refuse_words(const char *text, const char *what, FwError *error)
{
    const FwLine rest = {.original = fw_skip_blanks(text)};
    return FW_FAIL(error, FW_ERR_UNSUPPORTED, "\"%.*s\" does not start with %s that is supported",
                   FW_QUOTE(&rest), what);
}

/** Takes the type, and the "6dB" or "10.8 dB" of a shelf after it. */
static bool take_type(const char **cursor, FwFilter *filter, FwError *error)
{
    const FwFilterType *type = fw_take_filter_type(cursor);
    if (!type) {
        return refuse_words(*cursor, "a type of filter", error);
    }
    *filter = fw_filter_of_type(type);
    const char *rest = fw_skip(*cursor, " \t_");
    FwNumber slope;
    if (fw_take_number(&rest, small_number, &slope) && fw_take_words(&rest, "db")) {
        filter->slope_db = slope.value;
        fw_take_words(&rest, "/oct");
        *cursor = rest;
    }
    return true;
}

bool fw_filter_parse(const char *text, FwFilterHabits habits, FwFilter *filter, FwError *error)
{
    if (!take_type(&text, filter, error)) {
        return false;
    }
    while (filter->type->quirk != FW_FILTER_NONE && !fw_is_at_end(&text)) {
        if (*text == '(' && strchr(text, ')')) {
            text = strchr(text, ')') + 1; /* The DSP1124P's own view of Fc: "( 125 +2 )". */
            continue;
        }
        const Parameter *parameter = parameters;
        while (!fw_take_words(&text, parameter->words)) {
            if (++parameter == parameters + FW_COUNT(parameters)) {
                return refuse_words(text, "a parameter", error);
            }
        }
        if (!take_value(&text, parameter, habits, filter, error)) {
            return false;
        }
    }
    return true;
}

/** The field of `row` under the first name that starts with one of two words, or NULL. */
static const FwField *cell(const FwRow *names, const FwRow *row, const char *word,
                           const char *other)
{
    for (size_t i = 0; i < names->count && i < row->count; i++) {
        const char *name = names->fields[i].start;
        if (fw_take_words(&name, word) || fw_take_words(&name, other)) {
            return row->fields[i].length > 0 ? &row->fields[i] : NULL;
        }
    }
    return NULL;
}

static bool is_switched_off(const FwField *enabled)
{
    static const char *const words[] = {"false", "off", "no", "0"};
    for (size_t i = 0; enabled && i < FW_COUNT(words); i++) {
        if (fw_field_is(enabled, words[i])) {
            return true;
        }
    }
    return false;
}

static bool read_cells(const FwRow *names, const FwRow *row, FwFilterHabits habits,
                       FwFilter *filter, FwError *error)
{
    const FwField *hz = cell(names, row, "frequency", "freq");
    hz = hz ? hz : cell(names, row, "fc", "fc");
    const FwField *gain = cell(names, row, "gain", "gain");
    const FwField *q = cell(names, row, "q", "quality");
    if (!hz || !hz->is_number || (gain && !gain->is_number) || (q && !q->is_number)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the frequency, the gain or the Q is not a number");
    }
    /* Between blanks an empty cell leaves no trace, so the Q has moved into the gain's place. */
    if (!row->keeps_empty_fields && !fw_band_has_gain(filter->type->shape) && gain &&
        gain->number.value != 0) {
        q = gain;
        gain = NULL;
    }
    filter->gain_db = gain ? gain->number.value : NAN;
    filter->q = q && isnan(filter->slope_db) ? q->number.value : NAN;
    filter->hz = 1000 * hz->number.value;
    habits.has_three_decimals = true; /* REW's table has four digits and no thousands marks. */
    return hz->is_kilohertz || settle_frequency(&hz->number, habits, &filter->hz, error);
}

bool fw_filter_parse_row(const FwLine *header, const FwLine *line, FwFilterHabits habits,
                         FwFilter *filter, FwError *error)
{
    FwRow names;
    FwRow row;
    fw_row_split(header->text, &names);
    fw_row_split(line->text, &row);
    const FwField *type = cell(&names, &row, "type", "filter type");
    if (!type) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%.*s\" has no type of filter", FW_QUOTE(line));
    }
    char words[32] = "none";
    if (!is_switched_off(cell(&names, &row, "enabled", "state"))) {
        snprintf(words, sizeof words, "%.*s", (int)type->length, type->start);
    }
    const char *rest = words;
    if (!take_type(&rest, filter, error)) {
        return false;
    }
    if (*rest) {
        return refuse_words(words, "a type of filter", error);
    }
    /* Such a row would be read short: a steep crossover as second order. */
    const bool has_more = cell(&names, &row, "shape", "slope") || strstr(header->text, "khz");
    if (filter->type->quirk != FW_FILTER_NONE && has_more) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "only a table of type, frequency in Hz, gain and Q is supported");
    }
    return filter->type->quirk == FW_FILTER_NONE || read_cells(&names, &row, habits, filter, error);
}
