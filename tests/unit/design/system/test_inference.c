/* The model that configurations and options give. */
#include "design/system/inference.h"
#include "engine/profile/layout.h"
#include "support/check.h"

#include <stdio.h>
#include <string.h>

enum {
    RATE_HZ = 16000
};

typedef struct Line {
    size_t output; /**< From 1. A list ends in 0. */
    const char *key;
    const char *value;
} Line;

static bool infer(size_t inputs, size_t outputs, const Line *lines, const char *subwoofers,
                  FwSystem *system, FwError *error)
{
    FwLayout *layout = fw_layout_new(error);
    for (; lines && lines->output; lines++) {
        assert_ok(fw_layout_set(layout, lines->output - 1, lines->key, lines->value, error), error);
    }
    FwProfile *laid = fw_layout_apply(layout, NULL, RATE_HZ, inputs, outputs, error);
    assert_ok(laid != NULL, error);
    FwDesignOptions options = fw_design_defaults();
    snprintf(options.system.subwoofers, sizeof options.system.subwoofers, "%s", subwoofers);
    const bool inferred = fw_system_of(laid, &options, system, error);
    fw_profile_free(laid);
    fw_layout_free(layout);
    return inferred;
}

/** For each output: its kind's initial, its inputs, and after a slash its counterpart. */
static FwSystem check(size_t inputs, size_t outputs, const Line *lines, const char *subwoofers,
                      const char *expected)
{
    FwSystem system;
    FwError error;
    assert_ok(infer(inputs, outputs, lines, subwoofers, &system, &error), &error);
    char text[FW_TEXT_SIZE] = "";
    for (size_t n = 0; n < outputs; n++) {
        const FwSystemOutput *output = &system.outputs[n];
        char list[FW_TEXT_SIZE];
        char pair[FW_TEXT_SIZE];
        fw_set_format(fw_system_inputs_of(&system, fw_set_of(n)), list);
        fw_set_format(fw_set_of(output->pair), pair);
        const size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s%c%.40s%s%.4s", n ? " " : "",
                 fw_output_kind_names[output->kind][0], list, *pair ? "/" : "", pair);
    }
    assert_string_equal(text, expected);
    return system;
}

TEST(plain_channels_pair_in_the_usual_order)
{
    check(1, 1, NULL, "", "m1");
    check(2, 3, NULL, "", "m1/2 m2/1 u");
    check(4, 4, NULL, "", "m1/2 m2/1 m3/4 m4/3");
    check(5, 5, NULL, "", "m1/2 m2/1 m3 m4/5 m5/4");
    check(6, 6, NULL, "", "m1/2 m2/1 m3 m4 m5/6 m6/5");
}

TEST(a_low_passed_sum_of_inputs_is_a_subwoofer)
{
    const Line lines[] = {
        {1, "highpass", "80"}, {2, "highpass", "80"}, {3, "from", "0.5 * 1 + 0.5 * 2"},
        {3, "lowpass", "80"},  {3, "gain", "-3"},     {0}};
    const FwSystem system = check(2, 3, lines, "", "m1/2 m2/1 s1,2");
    assert_false(system.joint);
    assert_near(system.outputs[0].high_pass_hz, 80, 0.5);
    assert_near(system.outputs[2].low_pass_hz, 80, 0.5);
    assert_near(system.outputs[2].trim_db, -3, 0.01);

    FwSignal signals[FW_MAX_SIGNALS];
    assert_int_equal(fw_system_signals(&system, signals), 3);
    assert_near(fw_system_feed(&system, 2, signals[2]), 1, 0);
}

TEST(outputs_that_divide_one_input_are_ways_and_pair_by_their_bands)
{
    const Line lines[] = {
        {1, "lowpass", "2k"},  {2, "from", "1"}, {2, "highpass", "2k"}, {3, "from", "2"},
        {3, "highpass", "2k"}, {4, "from", "2"}, {4, "lowpass", "2k"},  {0}};
    const FwSystem system = check(2, 4, lines, "", "w1/4 w1/3 w2/2 w2/1");
    assert_int_equal(fw_system_ways(&system, 3), 0xC);
    assert_int_equal(fw_system_lowest(&system, 0xC), 3);
}

TEST(a_second_room_on_the_same_inputs_has_loudspeakers_of_its_own)
{
    const Line lines[] = {{3, "from", "1"}, {4, "from", "2"}, {3, "highpass", "90"}, {0}};
    check(2, 4, lines, "", "m1/2 m2/1 m1/4 m2/3");
}

TEST(beside_named_subwoofers_the_mains_take_the_inputs_in_order)
{
    assert_true(check(2, 4, NULL, "3,4", "m1/2 m2/1 s1,2 s1,2").joint);
    check(2, 4, NULL, "1 2", "s1,2 s1,2 m1/4 m2/3");
    check(4, 4, NULL, "3,4", "m1/2 m2/1 s1,2 s1,2");
    check(1, 2, NULL, "1,2", "s1 s1");
    check(5, 6, NULL, "4", "m1/2 m2/1 m3 s1,2,3,4,5 m4/6 m5/5");
    assert_true(check(2, 3, (Line[]){{3, "kind", "subwoofer"}, {0}}, "", "m1/2 m2/1 s1,2").joint);
}

TEST(the_lfe_input_never_reaches_a_main)
{
    assert_int_equal(check(6, 6, NULL, "4", "m1/2 m2/1 m3 s1,2,3,4,5,6 m5/6 m6/5").lfe_input, 3);
    const Line lines[] = {{3, "from", "1 + 2 + 3"}, {3, "lowpass", "80"}, {0}};
    assert_int_equal(check(3, 3, lines, "", "m1/2 m2/1 s1,2,3").lfe_input, 2);
}

TEST(labels_overrule_what_would_be_inferred)
{
    const Line lines[] = {{1, "pair", "3"}, {2, "name", "Centre"}, {4, "pair", "none"}, {0}};
    const FwSystem system = check(5, 5, lines, "", "m1/3 m2 m3/1 m4 m5");
    assert_string_equal(fw_system_output_title(&system, 1).text, "channel 2 (Centre)");
    check(1, 2, (Line[]){{1, "lowpass", "120"}, {1, "kind", "way"}, {2, "from", "1"}, {0}}, "",
          "w1 w1");

    FwError error;
    FwSystem refused;
    assert_refused(
        infer(3, 3, (Line[]){{1, "pair", "3"}, {2, "pair", "3"}, {0}}, "", &refused, &error),
        &error, "says otherwise");
    assert_refused(infer(2, 2, (Line[]){{1, "pair", "7"}, {0}}, "", &refused, &error), &error,
                   "from 1 to 2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_channels_pair_in_the_usual_order),
        cmocka_unit_test(a_low_passed_sum_of_inputs_is_a_subwoofer),
        cmocka_unit_test(outputs_that_divide_one_input_are_ways_and_pair_by_their_bands),
        cmocka_unit_test(a_second_room_on_the_same_inputs_has_loudspeakers_of_its_own),
        cmocka_unit_test(beside_named_subwoofers_the_mains_take_the_inputs_in_order),
        cmocka_unit_test(the_lfe_input_never_reaches_a_main),
        cmocka_unit_test(labels_overrule_what_would_be_inferred),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
