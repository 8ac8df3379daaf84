/* However a curve is written down, it reads back the same or is refused. */
#include "support/check.h"

#include "base/random.h"
#include "format/measurement/curve_file.h"
#include "format/text/number.h"

#include <iconv.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum {
    POINTS = 12,
    ROUNDS = 3000,
    TEXT_SIZE = 4096,
};

typedef struct Style {
    const char *separator;
    const char *decimal_mark;
    const char *thousands_mark;
    const char *minus;
    const char *quote;
    const char *line_end;
    const char *title;
    const char *encoding;
    bool drops_leading_zero;
} Style;

#define PICK(random, ...) \
    ((const char *[]){    \
        __VA_ARGS__})[fw_random_bits(random) % FW_COUNT(((const char *[]){__VA_ARGS__}))]

static Style pick_style(FwRandom *random)
{
    Style style = {
        .separator = PICK(random, " ", "   ", "\t", " \t", ";", "; ", ",", ", ", "|"),
        .decimal_mark = PICK(random, ".", ","),
        .quote = PICK(random, "", "", "\""),
        .line_end = PICK(random, "\n", "\r\n", "\r", " \n\n"),
        .title = PICK(random, "", "Gemessen im Büro am 2. Mai", "* 1000Hz -40", "\"Report 7\""),
        .encoding = PICK(random, "UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "CP1252"),
        .drops_leading_zero = fw_random_bits(random) % 2,
    };
    const char *other_mark = *style.decimal_mark == '.' ? "," : ".";
    style.thousands_mark = PICK(random, "", "", "'", "\u00A0", other_mark);
    style.minus = style.encoding[0] == 'U' ? PICK(random, "-", "\u2212") : "-";
    /* Only quotes can keep a comma in a number from one that separates. */
    const bool uses_comma = *style.decimal_mark == ',' || *style.thousands_mark == ',';
    if (uses_comma && strcmp(style.separator, ",") == 0) {
        style.quote = "\"";
    }
    return style;
}

/** `units` counts in steps of the last decimal, so that no locale has a say. */
static void write_number(FILE *stream, const Style *style, long units, int decimals)
{
    const long scale = lround(pow(10, decimals));
    const long whole = labs(units) / scale;
    fprintf(stream, "%s%s", style->quote, units < 0 ? style->minus : "");
    if (whole >= 1000) {
        fprintf(stream, "%ld%s%03ld", whole / 1000, style->thousands_mark, whole % 1000);
    } else if (whole > 0 || decimals == 0 || !style->drops_leading_zero) {
        fprintf(stream, "%ld", whole);
    }
    if (decimals > 0) {
        fprintf(stream, "%s%0*ld", style->decimal_mark, decimals, labs(units) % scale);
    }
    fputs(style->quote, stream);
}

static size_t encode(char *text, const char *encoding, char *encoded)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    size_t left = strlen(text);
    size_t room = TEXT_SIZE;
    assert_int_equal(iconv(converter, &text, &left, &encoded, &room), 0);
    iconv_close(converter);
    return TEXT_SIZE - room;
}

static void check_one_spelling(FwRandom *random)
{
    const Style style = pick_style(random);
    const int hz_decimals = (int)(fw_random_bits(random) % 5);
    const int level_decimals = 1 + (int)(fw_random_bits(random) % 4);
    double hz[POINTS];
    double level_db[POINTS];

    char text[TEXT_SIZE];
    FILE *stream = fmemopen(text, sizeof text, "w");
    fprintf(stream, "%s%s", style.title, style.line_end);
    for (int i = 0; i < POINTS; i++) {
        const long hz_units =
            lround(pow(10, hz_decimals + 1) * exp2(i + fw_random_uniform(random) / 2));
        const long level_units = lround(3 * pow(10, level_decimals) * fw_random_gaussian(random));
        hz[i] = (double)hz_units / pow(10, hz_decimals);
        level_db[i] = (double)level_units / pow(10, level_decimals);
        write_number(stream, &style, hz_units, hz_decimals);
        fputs(style.separator, stream);
        write_number(stream, &style, level_units, level_decimals);
        fputs(style.line_end, stream);
    }
    fclose(stream);

    char encoded[TEXT_SIZE];
    const FwBytes bytes = {encoded, encode(text, style.encoding, encoded)};
    FwCurveFile file;
    FwError error;
    if (!fw_curve_file_parse(&bytes, "curve", &file, &error) || file.level.count != POINTS) {
        fail_msg("%s, in %s:\n%s", file.level.count ? "points are lost" : error.message,
                 style.encoding, text);
    }
    for (int i = 0; i < POINTS; i++) {
        assert_near(file.level.hz[i], hz[i], 1e-9);
        assert_near(file.level.value[i], level_db[i], 1e-9);
    }
    fw_curve_file_free(&file);
}

TEST(every_spelling_of_a_curve_reads_the_same)
{
    FwRandom random = {1};
    for (int round = 0; round < ROUNDS; round++) {
        check_one_spelling(&random);
    }
}

TEST(a_program_in_a_comma_locale_reads_the_same)
{
    char folder[PATH_MAX];
    const char *build = getenv("FLATWAVE_BUILD");
    snprintf(folder, sizeof folder, "%s/locale", build ? build : "build");
    setenv("LOCPATH", folder, 1);
    if (!setlocale(LC_ALL, "de_DE")) {
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
    FwRandom random = {2};
    for (int round = 0; round < ROUNDS / 10; round++) {
        check_one_spelling(&random);
    }
    setlocale(LC_ALL, "C");
}

TEST(numbers_are_read_whole_or_not_at_all)
{
    static const struct {
        const char *text;
        double value; /**< NAN if it is no number. */
        bool may_be_thousands;
    } cases[] = {
        {"-.7", -0.7, false},       {"-,7", -0.7, false},
        {"+5.", 5, false},          {"2,5e-3", 0.0025, false},
        {"1,350", 1.35, true},      {"1.350", 1.35, true},
        {"0,350", 0.35, false},     {"1350,125", 1350.125, false},
        {"1.350e3", 1350, false},   {"1,350.5", 1350.5, false},
        {"1.350,5", 1350.5, false}, {"1 350,5", 1350.5, false},
        {"1'350", 1350, false},     {"1.000.000", 1e6, false},
        {"1,35.5", NAN, false},     {"1.2.3", NAN, false},
        {"1,350,5", NAN, false},    {"1e999", NAN, false},
        {"nan", NAN, false},        {"-", NAN, false},
        {".", NAN, false},
    };
    for (size_t i = 0; i < FW_COUNT(cases); i++) {
        const char *cursor = cases[i].text;
        FwNumber number;
        const bool taken = fw_take_number(&cursor, (FwNumberSyntax){true, true}, &number);
        assert_int_equal(taken, !isnan(cases[i].value));
        if (taken) {
            assert_string_equal(cursor, "");
            assert_near(number.value, cases[i].value, 1e-12);
            assert_int_equal(number.may_be_thousands, cases[i].may_be_thousands);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_of_a_curve_reads_the_same),
        cmocka_unit_test(a_program_in_a_comma_locale_reads_the_same),
        cmocka_unit_test(numbers_are_read_whole_or_not_at_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
