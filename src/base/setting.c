#include "base/setting.h"

#include "base/numbers.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_NUMBERS = 3
};

/** A zero that the user wrote, where a stored 0 would mean "auto". */
static const double stored_zero = 1e-30;

bool fw_number_parse(const char *text, double *number)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    char *end;
    *number = strtod_l(text, &end, plain);
    freelocale(plain);
    return end != text && *end == '\0' && isfinite(*number);
}

const FwSetting *fw_setting_find(const FwSetting *table, const char *name)
{
    for (; table->name; table++) {
        if (strcmp(table->name, name) == 0) {
            return table;
        }
    }
    return NULL;
}

void fw_setting_list_choices(const FwSetting *setting, const char *separator,
                             char text[FW_TEXT_SIZE])
{
    text[0] = '\0';
    for (size_t i = 0; setting->choices[i]; i++) {
        const size_t used = strlen(text);
        snprintf(text + used, FW_TEXT_SIZE - used, "%s%s", i ? separator : "", setting->choices[i]);
    }
}

static bool parse_switch(bool *field, const char *text, FwError *error)
{
    static const char *const words[] = {"off", "on", "0", "1", "no", "yes", "false", "true"};
    for (size_t i = 0; i < FW_COUNT(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *field = i % 2;
            return true;
        }
    }
    return FW_FAIL(error, FW_ERR_OPTION, "\"%.60s\" is neither on nor off", text);
}

static bool parse_choice(const FwSetting *setting, int *field, const char *text, FwError *error)
{
    for (int i = 0; setting->choices[i]; i++) {
        if (strcasecmp(text, setting->choices[i]) == 0) {
            *field = i;
            return true;
        }
    }
    char choices[FW_TEXT_SIZE];
    fw_setting_list_choices(setting, ", ", choices);
    return FW_FAIL(error, FW_ERR_OPTION, "\"%.60s\" is not one of %s", text, choices);
}

static bool parse_text(char *field, const char *text, FwError *error)
{
    const size_t length = strlen(text);
    if (length >= FW_TEXT_SIZE) {
        return FW_FAIL(error, FW_ERR_OPTION, "longer than %d bytes", FW_TEXT_SIZE - 1);
    }
    memmove(field, text, length + 1);
    return true;
}

static size_t count_numbers(const FwSetting *setting)
{
    return setting->type == FW_SETTING_LADDER ? 3 : setting->type == FW_SETTING_RANGE ? 2 : 1;
}

static bool is_automatic_end(const FwSetting *setting, double number)
{
    return setting->automatic_ends && number == 0;
}

static bool split_numbers(const FwSetting *setting, const char *text, double *numbers)
{
    char copy[FW_TEXT_SIZE];
    snprintf(copy, sizeof copy, "%s", text);
    char *rest = copy;
    for (size_t i = 0; i < count_numbers(setting); i++) {
        const char *word = strsep(&rest, ":");
        if (word && setting->automatic_ends && strcasecmp(word, "auto") == 0) {
            numbers[i] = 0;
        } else if (!word || !fw_number_parse(word, &numbers[i])) {
            return false;
        }
    }
    return !rest;
}

static bool check_numbers(const FwSetting *setting, const double *numbers, FwError *error)
{
    for (size_t i = 0; i < fw_min_size(count_numbers(setting), 2); i++) {
        if (!is_automatic_end(setting, numbers[i]) &&
            (numbers[i] < setting->low || numbers[i] > setting->high)) {
            return FW_FAIL(error, FW_ERR_OPTION, "%.10g is outside %.10g to %.10g%s%s", numbers[i],
                           setting->low, setting->high, setting->unit ? " " : "",
                           setting->unit ? setting->unit : "");
        }
    }
    if (setting->type == FW_SETTING_INTEGER && numbers[0] != round(numbers[0])) {
        return FW_FAIL(error, FW_ERR_OPTION, "%.10g is not a whole number", numbers[0]);
    }
    if (setting->type == FW_SETTING_RANGE && numbers[0] >= numbers[1] &&
        !is_automatic_end(setting, numbers[1])) {
        return FW_FAIL(error, FW_ERR_OPTION, "%g is not below %g; write LOW:HIGH", numbers[0],
                       numbers[1]);
    }
    if (setting->type == FW_SETTING_LADDER && (numbers[0] > numbers[1] || numbers[2] <= 0)) {
        return FW_FAIL(error, FW_ERR_OPTION, "write LOW:HIGH:STEP, rising, with a step above 0");
    }
    return true;
}

static bool parse_numbers(const FwSetting *setting, void *field, const char *text, FwError *error)
{
    static const char *const forms[] = {[1] = "a number", [2] = "LOW:HIGH", [3] = "LOW:HIGH:STEP"};

    const size_t count = count_numbers(setting);
    double numbers[MOST_NUMBERS] = {0};
    if (!setting->automatic || strcasecmp(text, "auto") != 0) {
        if (!split_numbers(setting, text, numbers)) {
            return FW_FAIL(error, FW_ERR_OPTION, "\"%.60s\" is not %s", text, forms[count]);
        }
        if (!check_numbers(setting, numbers, error)) {
            return false;
        }
        if (setting->automatic && setting->type == FW_SETTING_NUMBER && setting->low == 0 &&
            numbers[0] == 0) {
            numbers[0] = stored_zero;
        }
    }
    if (setting->type == FW_SETTING_INTEGER) {
        *(int *)field = (int)numbers[0];
    } else {
        memcpy(field, numbers, count * sizeof *numbers);
    }
    return true;
}

bool fw_setting_parse(const FwSetting *setting, void *values, const char *text, FwError *error)
{
    void *field = (char *)values + setting->offset;
    switch (setting->type) {
    case FW_SETTING_SWITCH:
        return parse_switch(field, text, error);
    case FW_SETTING_CHOICE:
        return parse_choice(setting, field, text, error);
    case FW_SETTING_TEXT:
        return parse_text(field, text, error);
    default:
        return parse_numbers(setting, field, text, error);
    }
}

static void format_numbers(const FwSetting *setting, const void *field, char text[FW_TEXT_SIZE])
{
    const size_t count = count_numbers(setting);
    double numbers[MOST_NUMBERS] = {0};
    if (setting->type == FW_SETTING_INTEGER) {
        numbers[0] = *(const int *)field;
    } else {
        memcpy(numbers, field, count * sizeof *numbers);
    }
    if (setting->automatic && numbers[0] == 0 && numbers[1] == 0 && numbers[2] == 0) {
        snprintf(text, FW_TEXT_SIZE, "auto");
        return;
    }
    numbers[0] = numbers[0] == stored_zero ? 0 : numbers[0];
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t callers = uselocale(plain);
    for (size_t i = 0, used = 0; i < count; i++) {
        const char *colon = i ? ":" : "";
        used += (size_t)(is_automatic_end(setting, numbers[i])
                             ? snprintf(text + used, FW_TEXT_SIZE - used, "%sauto", colon)
                             : snprintf(text + used, FW_TEXT_SIZE - used, "%s%.10g", colon,
                                        numbers[i]));
    }
    uselocale(callers);
    freelocale(plain);
}

void fw_setting_format(const FwSetting *setting, const void *values, char text[FW_TEXT_SIZE])
{
    const void *field = (const char *)values + setting->offset;
    switch (setting->type) {
    case FW_SETTING_SWITCH:
        snprintf(text, FW_TEXT_SIZE, "%s", *(const bool *)field ? "on" : "off");
        break;
    case FW_SETTING_CHOICE:
        snprintf(text, FW_TEXT_SIZE, "%s", setting->choices[*(const int *)field]);
        break;
    case FW_SETTING_TEXT:
        snprintf(text, FW_TEXT_SIZE, "%s", (const char *)field);
        break;
    default:
        format_numbers(setting, field, text);
    }
}
