#include "format/text/text.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "format/text/decode.h"

#include <stdarg.h>
#include <stdlib.h>

enum {
    SHOWN_BYTES = 80
};

/** Holds the place of a no-break space until its neighbours are known. */
#define NO_BREAK "\r"

static const struct {
    const char *written;
    const char *plain;
} respellings[] = {
    {"\u00A0", NO_BREAK}, {"\u2007", NO_BREAK}, {"\u2009", NO_BREAK}, {"\u202F", NO_BREAK},
    {"\u2002", " "},      {"\u2003", " "},      {"\u3000", " "},      {"\u2010", "-"},
    {"\u2011", "-"},      {"\u2012", "-"},      {"\u2013", "-"},      {"\u2212", "-"},
    {"\u2018", "'"},      {"\u2019", "'"},      {"\u201C", "\""},     {"\u201D", "\""},
    {"\u200B", ""},       {"\u200E", ""},       {"\u200F", ""},
};

/** U+FF01 to U+FF5E are ASCII at full width. Gives 0 for anything else. */
static char from_full_width(const unsigned char *bytes)
{
    if (bytes[0] != 0xEF) {
        return 0;
    }
    const unsigned code = 0xF000 | (bytes[1] & 0x3FU) << 6 | (bytes[2] & 0x3FU);
    return (char)(code >= 0xFF01 && code <= 0xFF5E ? code - 0xFF01 + '!' : 0);
}

/** Takes one byte, or one character that has a plainer form. Gives 0 for an invisible one. */
static char take_plain(const char **written)
{
    const unsigned char *bytes = (const unsigned char *)*written;
    const char narrow = from_full_width(bytes);
    if (narrow) {
        *written += strlen("\uFF01");
        return narrow;
    }
    for (size_t i = 0; bytes[0] >= 0xC0 && i < FW_COUNT(respellings); i++) {
        if (fw_starts_with(*written, respellings[i].written)) {
            *written += strlen(respellings[i].written);
            return respellings[i].plain[0];
        }
    }
    return *(*written)++;
}

/** Whether one to three digits of a whole number come before `space`, and exactly three after. */
static bool is_between_thousands(const char *line, const char *space)
{
    const char *start = space;
    while (start > line && fw_is_digit(start[-1])) {
        start--;
    }
    const bool is_fraction = start - line >= 2 && start[-1] == '.' && fw_is_digit(start[-2]);
    return start < space && space - start <= 3 && !is_fraction &&
           strspn(space + 1, "0123456789") == 3;
}

static char *trim(char *line)
{
    size_t length = strlen(line);
    while (length > 0 && fw_is_one_of(line[length - 1], " \t\f\v")) {
        line[--length] = '\0';
    }
    return line + strspn(line, " \t\f\v");
}

char *fw_respell(const char *written, char *plain)
{
    char *end = plain;
    while (*written) {
        const char character = take_plain(&written);
        if (character) {
            *end++ =
                (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
        }
    }
    *end = '\0';
    for (char *space = strpbrk(plain, NO_BREAK); space; space = strpbrk(space, NO_BREAK)) {
        *space = is_between_thousands(plain, space) ? '\'' : ' ';
    }
    return trim(plain);
}

static size_t count_lines(const char *decoded)
{
    size_t count = 1;
    for (const char *end = decoded; (end = strchr(end, '\n')); end = fw_skip(end, "\n")) {
        count++;
    }
    return count;
}

static bool split_lines(FwText *text, FwError *error)
{
    const size_t most_lines = count_lines(text->original);
    if (most_lines > FW_TEXT_MAX_LINES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "it has over the limit of %d lines",
                       FW_TEXT_MAX_LINES);
    }
    text->lines = FW_NEW(FwLine, most_lines);
    text->plain = FW_NEW(char, strlen(text->original) + 1);
    char *rest = text->original;
    for (size_t number = 1; rest; number++) {
        char *original = trim(strsep(&rest, "\n"));
        const char *plain = fw_respell(original, text->plain + (original - text->original));
        for (char *tab = original; (tab = strchr(tab, '\t'));) {
            *tab = ' ';
        }
        if (*fw_skip(plain, " \t,;\"")) {
            text->lines[text->count++] = (FwLine){plain, original, number};
        }
    }
    return text->count > 0 || FW_FAIL(error, FW_ERR_FORMAT, "the file is empty");
}

bool fw_text_parse(const FwBytes *bytes, const char *name, FwText *text, FwError *error)
{
    *text = (FwText){.name = name};
    if (bytes->size > FW_TEXT_MAX_BYTES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: larger than the limit of %d MiB", name,
                       FW_TEXT_MAX_BYTES >> 20);
    }
    text->original = fw_text_decode(bytes, error);
    if (!text->original || !split_lines(text, error)) {
        fw_text_free(text);
        return FW_FAIL_IN(error, "%s", name);
    }
    return true;
}

void fw_text_free(FwText *text)
{
    free(text->lines);
    free(text->original);
    free(text->plain);
    *text = (FwText){0};
}

bool fw_starts_remark(const char *text)
{
    static const char *const spreadsheet_errors[] = {"#div/0!", "#n/a",  "#name?",
                                                     "#num!",   "#ref!", "#value!"};
    for (size_t i = 0; *text == '#' && i < FW_COUNT(spreadsheet_errors); i++) {
        if (fw_starts_with(text, spreadsheet_errors[i])) {
            return false;
        }
    }
    return *text == '#' || fw_starts_with(text, "//");
}

bool fw_line_is_comment(const FwLine *line)
{
    const char *start = fw_skip(line->text, "\"");
    /* ";20;1,5" is a row whose first cell is empty. */
    const char *cell = fw_skip(start, ";");
    if (cell > start && *cell != ' ' && strchr(cell, ';')) {
        return false;
    }
    return fw_starts_remark(start) || fw_is_one_of(*start, "*;%!") || fw_starts_with(start, "```");
}

const char *fw_line_uncommented(const FwLine *line)
{
    const bool is_marked = fw_line_is_comment(line) && line->text[0] != '"';
    return is_marked ? fw_skip(line->text, "#*;%!/ \t") : line->text;
}

int fw_line_shown_length(const FwLine *line)
{
    size_t length = strnlen(line->original, SHOWN_BYTES);
    while (((unsigned char)line->original[length] & 0xC0) == 0x80) {
        length--; /* Never cut a character in two. */
    }
    return (int)length;
}

void fw_text_warn(const FwText *text, const FwLine *line, const char *format, ...)
{
    char warning[sizeof(FwError)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning, sizeof warning, format, arguments);
    va_end(arguments);
    fw_log_warning("%s:%zu: %s", text->name, line->number, warning);
}

bool fw_take_words(const char **cursor, const char *words)
{
    const char *text = fw_skip_blanks(*cursor);
    for (; *words; words++) {
        if (*words == ' ') {
            text = fw_skip(text, " \t-_");
        } else if (*text++ != *words) {
            return false;
        }
    }
    if (fw_is_letter(*text) && fw_is_letter(words[-1])) {
        return false;
    }
    *cursor = text;
    return true;
}
