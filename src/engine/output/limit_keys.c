#include "engine/output/limit_keys.h"

#include "base/setting.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static const double usual_rms_seconds = 1;

/** 1 mW into 600 ohms. */
#define VOLTS_AT_0_DBU 0.7745966692

static const struct {
    const char *name;
    const char *examples;
} descriptions[FW_LIMIT_KEY_COUNT] = {
    [FW_LIMIT_PEAK] = {"peak-limit", "-6 dBFS, 40 V or none"},
    [FW_LIMIT_RMS] = {"rms-limit", "-18 dBFS, 8 V, 25 W or none"},
    [FW_LIMIT_RMS_TIME] = {"rms-time", "2 s or 500 ms"},
    [FW_LIMIT_FULL_SCALE] = {"full-scale", "2 V, 6 dBV or 18 dBu"},
    [FW_LIMIT_AMPLIFIER_GAIN] = {"amplifier-gain", "26 dB"},
    [FW_LIMIT_IMPEDANCE] = {"impedance", "8 ohm"},
};

/** A way to write a key's value. Where a bare number could be misread, there is none without. */
typedef struct Spelling {
    FwLimitKey key;
    FwLimitUnit unit;
    const char *suffixes[6];
    double low;
    double high;
    double scale;
    bool decibels; /**< Above `scale`. */
} Spelling;

// clang-format off
static const Spelling spellings[] = {
    {FW_LIMIT_PEAK, FW_UNIT_DBFS, {"dBFS", "dB", ""}, FW_LOWEST_LIMIT_DBFS, 0, 1, true},
    {FW_LIMIT_PEAK, FW_UNIT_VOLTS, {"V", "Vpk", "Vpeak", "volts"}, 0.01, 1000, 1, false},
    {FW_LIMIT_RMS, FW_UNIT_DBFS, {"dBFS", "dB", ""}, FW_LOWEST_LIMIT_DBFS, 0, 1, true},
    {FW_LIMIT_RMS, FW_UNIT_VOLTS, {"V", "Vrms", "volts"}, 0.01, 1000, 1, false},
    {FW_LIMIT_RMS, FW_UNIT_WATTS, {"W", "watts"}, 0.001, 20000, 1, false},
    {FW_LIMIT_RMS_TIME, FW_UNIT_SECONDS, {"s"}, FW_LEAST_RMS_SECONDS, FW_MOST_RMS_SECONDS, 1, false},
    {FW_LIMIT_RMS_TIME, FW_UNIT_SECONDS, {"ms"},
     1000 * FW_LEAST_RMS_SECONDS, 1000 * FW_MOST_RMS_SECONDS, 0.001, false},
    {FW_LIMIT_FULL_SCALE, FW_UNIT_VOLTS, {"V", "Vrms", "volts"}, 0.05, 200, 1, false},
    {FW_LIMIT_FULL_SCALE, FW_UNIT_VOLTS, {"dBV"}, -26, 46, 1, true},
    {FW_LIMIT_FULL_SCALE, FW_UNIT_VOLTS, {"dBu"}, -24, 48, VOLTS_AT_0_DBU, true},
    {FW_LIMIT_AMPLIFIER_GAIN, FW_UNIT_DB, {"dB", ""}, -20, 60, 1, true},
    {FW_LIMIT_IMPEDANCE, FW_UNIT_OHMS, {"ohm", "ohms", "\u03A9", "\u2126", ""}, 1, 1000, 1, false},
};
// clang-format on

bool fw_limit_key_find(const char *name, FwLimitKey *key)
{
    for (*key = 0; *key < FW_LIMIT_KEY_COUNT; (*key)++) {
        if (strcmp(name, descriptions[*key].name) == 0) {
            return true;
        }
    }
    return false;
}

static const Spelling *find_spelling(FwLimitKey key, const char *suffix)
{
    for (size_t i = 0; i < FW_COUNT(spellings); i++) {
        for (const char *const *known = spellings[i].suffixes; *known; known++) {
            if (spellings[i].key == key && strcasecmp(suffix, *known) == 0) {
                return &spellings[i];
            }
        }
    }
    return NULL;
}

/** Parts "8 V rms" into 8 and "Vrms". A data sheet's minus sign is read as a hyphen. */
static bool split(const char *text, double *number, char suffix[FW_TEXT_SIZE])
{
    static const char minus[] = "\u2212";
    const bool negative = strncmp(text, minus, strlen(minus)) == 0;
    text += negative ? strlen(minus) : 0;
    const int length = (int)strspn(text, "+-.0123456789");
    char digits[FW_TEXT_SIZE];
    snprintf(digits, sizeof digits, "%s%.*s", negative ? "-" : "", length, text);

    size_t used = 0;
    for (text += length; *text && used + 1 < FW_TEXT_SIZE; text++) {
        if (*text != ' ' && *text != '\t') {
            suffix[used++] = *text;
        }
    }
    suffix[used] = '\0';
    return fw_number_parse(digits, number);
}

static bool parse(FwLimitKey key, const char *text, FwLimitLine *line, FwError *error)
{
    if ((key == FW_LIMIT_PEAK || key == FW_LIMIT_RMS) && strcasecmp(text, "none") == 0) {
        return true;
    }
    double number;
    char suffix[FW_TEXT_SIZE];
    const Spelling *spelling = split(text, &number, suffix) ? find_spelling(key, suffix) : NULL;
    if (!spelling) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%.60s\" is not understood; write it like %s%s",
                       text, descriptions[key].examples,
                       strchr(text, ',') ? ", with a point for decimals" : "");
    }
    if (!fw_is_within(number, spelling->low, spelling->high)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%g is outside %g to %g %s; write it like %s", number,
                       spelling->low, spelling->high, spelling->suffixes[0],
                       descriptions[key].examples);
    }
    line->value = spelling->scale * (spelling->decibels ? fw_db_to_gain(number) : number);
    line->unit = spelling->unit;
    return true;
}

bool fw_limit_keys_set(FwLimitKeys *keys, FwLimitKey key, const char *text, int line_number,
                       FwError *error)
{
    if (keys->lines[key].line_number > 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: already set on line %d", descriptions[key].name,
                       keys->lines[key].line_number);
    }
    FwLimitLine line = {.line_number = line_number};
    if (!parse(key, text, &line, error)) {
        return FW_FAIL_IN(error, "%s", descriptions[key].name);
    }
    keys->lines[key] = line;
    return true;
}

/** No figure of the equipment has a default, since a wrong guess would burn a driver. */
static bool require(const FwLimitKeys *keys, FwLimitKey key, const char *what, FwError *error)
{
    return keys->lines[key].line_number > 0 ||
           FW_FAIL(error, FW_ERR_FORMAT, "this output needs `%s` too: %s, like %s",
                   descriptions[key].name, what, descriptions[key].examples);
}

static bool to_level(const FwLimitKeys *keys, const FwLimitLine *line, double *level,
                     FwError *error)
{
    if (line->unit == FW_UNIT_NONE || line->unit == FW_UNIT_DBFS) {
        *level = line->value;
        return true;
    }
    const bool watts = line->unit == FW_UNIT_WATTS;
    if (!require(keys, FW_LIMIT_FULL_SCALE, "the DAC's RMS output for a full-scale sine", error) ||
        !require(keys, FW_LIMIT_AMPLIFIER_GAIN, "the voltage gain after the DAC", error) ||
        (watts && !require(keys, FW_LIMIT_IMPEDANCE, "the driver's nominal one", error))) {
        return false;
    }
    const double volts =
        watts ? sqrt(line->value * keys->lines[FW_LIMIT_IMPEDANCE].value) : line->value;
    const double volts_at_full_scale = M_SQRT2 * keys->lines[FW_LIMIT_FULL_SCALE].value *
                                       keys->lines[FW_LIMIT_AMPLIFIER_GAIN].value;
    *level = fmin(volts / volts_at_full_scale, 1);
    return *level >= fw_db_to_gain(FW_LOWEST_LIMIT_DBFS) ||
           FW_FAIL(error, FW_ERR_FORMAT,
                   "that is %.1f dBFS, below %g; check full-scale and amplifier-gain",
                   fw_gain_to_db(*level), FW_LOWEST_LIMIT_DBFS);
}

static bool resolve_level(const FwLimitKeys *keys, FwLimitKey key, double *level, int *line_number,
                          FwError *error)
{
    *line_number = keys->lines[key].line_number;
    return to_level(keys, &keys->lines[key], level, error) ||
           FW_FAIL_IN(error, "%s", descriptions[key].name);
}

bool fw_limit_keys_resolve(const FwLimitKeys *keys, FwOutputLimits *limits, int *line_number,
                           FwError *error)
{
    FwOutputLimits found = {0};
    if (!resolve_level(keys, FW_LIMIT_PEAK, &found.peak, line_number, error) ||
        !resolve_level(keys, FW_LIMIT_RMS, &found.rms, line_number, error)) {
        return false;
    }
    const FwLimitLine *time = &keys->lines[FW_LIMIT_RMS_TIME];
    if (time->line_number > 0 && keys->lines[FW_LIMIT_RMS].line_number == 0) {
        *line_number = time->line_number;
        return FW_FAIL(error, FW_ERR_FORMAT, "rms-time: this output has no rms-limit");
    }
    if (found.rms > 0) {
        found.rms_seconds = time->line_number > 0 ? time->value : usual_rms_seconds;
    }
    *limits = found;
    return true;
}
