/* Reading an output's limits from its keys. */
#include "engine/output/limit_keys.h"
#include "support/check.h"

typedef struct Reading {
    bool succeeded;
    FwOutputLimits limits;
    int line_number;
    FwError error;
} Reading;

/** Takes a key and its value for each line, then NULL. */
static Reading read_lines(const char *const *words)
{
    Reading reading = {0};
    FwLimitKeys keys = {0};
    for (; *words; words += 2) {
        FwLimitKey key;
        assert_true(fw_limit_key_find(words[0], &key));
        if (!fw_limit_keys_set(&keys, key, words[1], ++reading.line_number, &reading.error)) {
            return reading;
        }
    }
    reading.succeeded =
        fw_limit_keys_resolve(&keys, &reading.limits, &reading.line_number, &reading.error);
    assert_true(fw_output_limits_are_valid(&reading.limits));
    return reading;
}

#define READ(...) read_lines((const char *const[]){__VA_ARGS__, NULL})

static void assert_fault(Reading reading, int line_number, const char *words)
{
    assert_refused(reading.succeeded, &reading.error, words);
    assert_int_equal(reading.line_number, line_number);
}

TEST(levels_in_dbfs_need_nothing_else)
{
    const char *const spellings[] = {"-20 dBFS", "-20dbfs", "-20.0 dB", "-20", "\u221220 dB FS"};
    for (size_t i = 0; i < FW_COUNT(spellings); i++) {
        const FwOutputLimits limits =
            READ("peak-limit", spellings[i], "rms-limit", spellings[i]).limits;
        assert_near(limits.peak, 0.1, 1e-12);
        assert_near(limits.rms, 0.1, 1e-12);
        assert_near(limits.rms_seconds, 1, 0);
    }
    const Reading lifted = READ("peak-limit", "none", "rms-limit", "None", "rms-time", "2 s");
    assert_true(lifted.succeeded && lifted.limits.peak == 0 && lifted.limits.rms == 0);
    assert_near(READ("rms-limit", "-80", "rms-time", "100 ms").limits.rms_seconds, 0.1, 1e-12);
}

/* 2 V and 20 dB make a full-scale sine 20 V RMS, which is 28.28 V peak and 50 W into 8 ohms. */
TEST(volts_and_watts_count_from_a_full_scale_sine)
{
    const char *const full_scales[] = {"2 V", "2 V RMS", "6.0206 dBV", "+8.2391 dBu"};
    for (size_t i = 0; i < FW_COUNT(full_scales); i++) {
        const FwOutputLimits limits = READ("peak-limit", "14.1421 V", "rms-limit", "2 Vrms",
                                           "amplifier-gain", "20 dB", "full-scale", full_scales[i])
                                          .limits;
        assert_near(limits.peak, 0.5, 1e-5);
        assert_near(limits.rms, 0.1 * M_SQRT1_2, 1e-5);
    }
    const Reading watts = READ("full-scale", "2 V", "amplifier-gain", "20", "impedance", "8 \u03A9",
                               "rms-limit", "0.5 W", "peak-limit", "100 V");
    assert_near(watts.limits.rms, 0.1 * M_SQRT1_2, 1e-9);
    assert_near(watts.limits.peak, 1, 0);
}

TEST(what_is_missing_or_could_be_misread_is_refused_by_its_line)
{
    assert_fault(READ("amplifier-gain", "26 dB", "peak-limit", "40 V"), 2, "`full-scale`");
    assert_fault(READ("rms-limit", "8 V", "full-scale", "2 V"), 1, "`amplifier-gain`");
    assert_fault(READ("rms-limit", "8 W", "full-scale", "2 V", "amplifier-gain", "26"), 1,
                 "`impedance`");
    assert_fault(READ("peak-limit", "-6", "rms-time", "2 s"), 2, "no rms-limit");
    assert_fault(READ("peak-limit", "-6", "peak-limit", "-3"), 2, "already set on line 1");
    assert_fault(READ("peak-limit", "0.01 V", "full-scale", "9 V", "amplifier-gain", "40"), 1,
                 "below -80");
    assert_fault(READ("rms-limit", "2,83 V"), 1, "a point for decimals");

    const char *const wrong[][2] = {
        {"peak-limit", "40"},       {"peak-limit", "40 Vrms"}, {"peak-limit", "100 W"},
        {"peak-limit", ""},         {"peak-limit", "nan"},     {"rms-limit", "-8 V"},
        {"rms-limit", "8 mV"},      {"rms-time", "500"},       {"rms-time", "0 s"},
        {"full-scale", "4"},        {"full-scale", "none"},    {"amplifier-gain", "20 x"},
        {"rms-limit", "-18 dB 2 s"}};
    for (size_t i = 0; i < FW_COUNT(wrong); i++) {
        assert_fault(READ(wrong[i][0], wrong[i][1]), 1, "write it like");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(levels_in_dbfs_need_nothing_else),
        cmocka_unit_test(volts_and_watts_count_from_a_full_scale_sine),
        cmocka_unit_test(what_is_missing_or_could_be_misread_is_refused_by_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
