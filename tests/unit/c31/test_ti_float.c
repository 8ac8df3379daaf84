/* The C3x's floats, against known words and against the host's own rounding. */
#include "base/numbers.h"
#include "support/check.h"

#include "c31-port/layer/ti_float.h"

static uint32_t word_of(double value)
{
    uint32_t word = 0;
    assert_true(fw_ti_float_from(value, &word));
    return word;
}

TEST(known_words_go_both_ways)
{
    static const struct {
        double value;
        uint32_t word;
    } known[] = {
        {0, 0x80000000},        {1, 0x00000000},        {-1, 0xFF800000},
        {0.5, 0xFF000000},      {2, 0x01000000},        {-2, 0x00800000},
        {0.1F, 0xFC4CCCCD},     {-0.1F, 0xFCB33333},    {0x1.fffffep127, 0x7F7FFFFF},
        {-0x1p128, 0x7F800000}, {0x1p-127, 0x81000000}, {-0x1.000002p-127, 0x81FFFFFF},
    };
    for (size_t i = 0; i < FW_COUNT(known); i++) {
        assert_int_equal(word_of(known[i].value), known[i].word);
        assert_true(fw_ti_float_value(known[i].word) == known[i].value);
    }
}

/* Away from the ends of the range, the two formats hold the same numbers. */
TEST(rounding_is_that_of_ieee_floats)
{
    for (int i = 1; i <= 100000; i++) {
        const double value = ldexp(sin(i), i % 200 - 100);
        assert_true(fw_ti_float_value(word_of(value)) == (float)value);
    }
}

TEST(ties_go_to_the_even_word_and_carry_into_the_exponent)
{
    assert_int_equal(word_of(1 + 0x1p-24), 0x00000000);
    assert_int_equal(word_of(1 + 0x3p-24), 0x00000002);
    assert_int_equal(word_of(2 - 0x1p-24), word_of(2));
    assert_int_equal(word_of(-2 + 0x1p-24), word_of(-2));
    assert_int_equal(word_of(-1 - 0x1p-24), word_of(-1));
}

TEST(tiny_values_go_to_zero_or_the_least_float)
{
    assert_int_equal(word_of(-0.0), 0x80000000);
    assert_int_equal(word_of(1e-300), 0x80000000);
    assert_int_equal(word_of(0x0.7p-127), 0x80000000);
    assert_int_equal(word_of(0x0.9p-127), 0x81000000);
    assert_int_equal(word_of(-0x1p-127), 0x81FFFFFF);
}

TEST(what_has_no_float_is_refused)
{
    const double values[] = {NAN, INFINITY, -INFINITY, 0x1.ffffffp127, -0x1.000002p128};
    for (size_t i = 0; i < FW_COUNT(values); i++) {
        uint32_t word;
        assert_false(fw_ti_float_from(values[i], &word));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_words_go_both_ways),
        cmocka_unit_test(rounding_is_that_of_ieee_floats),
        cmocka_unit_test(ties_go_to_the_even_word_and_carry_into_the_exponent),
        cmocka_unit_test(tiny_values_go_to_zero_or_the_least_float),
        cmocka_unit_test(what_has_no_float_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
