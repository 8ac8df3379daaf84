#include "format/import/minidsp.h"

#include "base/memory.h"
#include "format/text/command.h"
#include "format/text/header_facts.h"
#include "format/text/number.h"

#include <float.h>
#include <stdlib.h>

enum {
    TERMS_PER_SIDE = 3
};

/** A label, "biquad1", or an assignment such as "a2=-0.99". */
typedef struct Term {
    char side; /**< 'b' for the numerator, 'a' for the denominator, and 0 for a label. */
    size_t index;
    double value;
    const FwLine *line;
} Term;

typedef struct Terms {
    Term *items;
    size_t count;
    bool has_denominator;
} Terms;

static bool take_assignment(const char **cursor, Term *term)
{
    const char *text = *cursor;
    if (!fw_is_one_of(text[0], "ab") || !fw_is_digit(text[1])) {
        return false;
    }
    char *after_index;
    term->side = text[0];
    term->index = strtoul(text + 1, &after_index, 10);
    *cursor = after_index;
    FwNumber number;
    if (!fw_take_words(cursor, "=") ||
        !fw_take_number(cursor, (FwNumberSyntax){.commas = true}, &number)) {
        return false;
    }
    term->value = number.value;
    return **cursor == '\0' || fw_is_one_of(**cursor, ",;\" \t");
}

static bool read_line(const FwLine *line, Terms *terms, FwError *error)
{
    const char *cursor = line->text;
    while (!fw_is_at_end(&cursor)) {
        if (terms->count > FW_MAX_TAPS) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "over the limit of %d taps", FW_MAX_TAPS);
        }
        Term term = {.line = line};
        if (fw_take_words(&cursor, "biquad")) {
            cursor = fw_skip(cursor, " 0123456789:");
        } else if (!take_assignment(&cursor, &term)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "\"%.*s\" is not a coefficient such as b0=0.5",
                           FW_QUOTE(line));
        }
        if ((terms->count & (terms->count - 1)) == 0) {
            terms->items = fw_reallocate(terms->items, 2 * terms->count + 1, sizeof term);
        }
        terms->items[terms->count++] = term;
        terms->has_denominator |= term.side != 'b';
    }
    return true;
}

static bool read_terms(const FwText *text, Terms *terms, FwError *error)
{
    for (const FwLine *line = text->lines; line < text->lines + text->count; line++) {
        const bool is_title = terms->count == 0 && !fw_starts_with_coefficient(line->text);
        if (!is_title && !fw_line_is_comment(line) && !read_line(line, terms, error)) {
            return FW_FAIL_AT(error, text, line);
        }
    }
    return true;
}

/** Takes the terms of one biquad: up to the next label, or to a name that it has already. */
static bool take_biquad(const Terms *terms, size_t *next, FwBiquad *biquad, FwError *error)
{
    double b[TERMS_PER_SIDE] = {NAN, NAN, NAN};
    double a[TERMS_PER_SIDE] = {NAN, NAN, NAN};
    *next += terms->items[*next].side == 0;
    for (; *next < terms->count && terms->items[*next].side; ++*next) {
        const Term *term = &terms->items[*next];
        if (term->index >= TERMS_PER_SIDE) {
            return FW_FAIL(error, FW_ERR_FORMAT, "a biquad has no %c%zu", term->side, term->index);
        }
        double *value = &(term->side == 'b' ? b : a)[term->index];
        if (!isnan(*value)) {
            break;
        }
        *value = term->value;
    }
    if (isnan(b[0] + b[1] + b[2] + a[1] + a[2])) {
        return FW_FAIL(error, FW_ERR_FORMAT, "this biquad lacks one of b0, b1, b2, a1 and a2");
    }
    /* miniDSP adds the feedback terms, where the textbook form subtracts them. */
    const double a0 = isnan(a[0]) ? 1 : a[0];
    *biquad = (FwBiquad){b[0] / a0, b[1] / a0, b[2] / a0, -a[1] / a0, -a[2] / a0};
    if (fw_poles_are_stable(biquad->a1, biquad->a2)) {
        return true;
    }
    return FW_FAIL(error, FW_ERR_REFUSED, "this biquad is unstable%s",
                   fw_poles_are_stable(-biquad->a1, -biquad->a2)
                       ? "; a1 and a2 seem to have the textbook's signs, so reverse them, as "
                         "miniDSP's form does"
                       : "");
}

static bool add_biquads(const FwText *text, const Terms *terms, FwProfile *profile, FwError *error)
{
    FW_SCRATCH(scratch);
    FwBiquad *biquads = FW_TAKE(&scratch, FwBiquad, terms->count);
    size_t count = 0;
    for (size_t next = 0; next < terms->count;) {
        const FwLine *line = terms->items[next].line;
        FwBiquad *biquad = &biquads[count];
        if (!take_biquad(terms, &next, biquad, error)) {
            return FW_FAIL_AT(error, text, line);
        }
        const bool is_padding = biquad->b0 == 1 && biquad->b1 == 0 && biquad->b2 == 0 &&
                                biquad->a1 == 0 && biquad->a2 == 0;
        count += !is_padding;
    }
    return count == 0 || fw_profile_add(profile, 0, fw_stage_biquads(biquads, count), error) ||
           FW_FAIL_IN(error, "%s", text->name);
}

static bool add_taps(const FwText *text, const Terms *terms, FwProfile *profile, FwError *error)
{
    FW_SCRATCH(scratch);
    float *taps = FW_TAKE(&scratch, float, terms->count);
    for (size_t i = 0; i < terms->count; i++) {
        const Term *term = &terms->items[i];
        if (term->index != i) {
            return FW_FAIL_LINE(error, text, term->line, "b%zu comes where b%zu should",
                                term->index, i);
        }
        if (fabs(term->value) > FLT_MAX) {
            return FW_FAIL_LINE(error, text, term->line, "%g is too large for a tap", term->value);
        }
        taps[i] = (float)term->value;
    }
    return fw_profile_add(profile, 0, fw_stage_fir(taps, terms->count), error) ||
           FW_FAIL_IN(error, "%s", text->name);
}

FwProfile *fw_minidsp_import(FwImport *import, FwError *error)
{
    const FwText *text = &import->source->text;
    const double given_hz = import->options->rate_hz;
    Terms terms = {0};
    double rate_hz = fw_header_rate_hz(text, text->count);
    FwProfile *profile = NULL;
    if (read_terms(text, &terms, error) &&
        (rate_hz > 0 || fw_source_choose_rate(text->name, given_hz, &rate_hz, error))) {
        profile = fw_profile_new(rate_hz, 1, 1, error);
    }
    if (profile &&
        !(terms.has_denominator ? add_biquads : add_taps)(text, &terms, profile, error)) {
        fw_profile_free(profile);
        profile = NULL;
    }
    free(terms.items);
    return profile;
}
