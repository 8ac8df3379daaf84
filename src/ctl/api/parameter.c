#include "ctl/api/parameter.h"

#include "base/utf8.h"
#include "ctl/api/values.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

static const void *field_of(const FwParameter *parameter, const FwValues *values)
{
    return (const char *)values + parameter->group_offset + parameter->setting->offset;
}

static size_t field_size(const FwParameter *parameter, const FwValues *values)
{
    switch (parameter->setting->type) {
    case FW_SETTING_SWITCH:
        return sizeof(bool);
    case FW_SETTING_INTEGER:
    case FW_SETTING_CHOICE:
        return sizeof(int);
    case FW_SETTING_TEXT:
        return strlen(field_of(parameter, values)) + 1;
    default:
        return strlen(parameter->types) * sizeof(double);
    }
}

const FwParameter *fw_parameters_find(const FwParameters *parameters, const char *address)
{
    for (size_t i = 0; i < parameters->count; i++) {
        if (strcmp(parameters->items[i].address, address) == 0) {
            return &parameters->items[i];
        }
    }
    return NULL;
}

bool fw_parameter_differs(const FwParameter *parameter, const FwValues *a, const FwValues *b)
{
    return memcmp(field_of(parameter, a), field_of(parameter, b), field_size(parameter, a)) != 0;
}

void fw_parameter_copy(const FwParameter *parameter, FwValues *to, const FwValues *from)
{
    memcpy((void *)field_of(parameter, to), field_of(parameter, from), field_size(parameter, from));
}

bool fw_parameter_parse(const FwParameter *parameter, FwValues *values, const char *text,
                        FwError *error)
{
    return fw_setting_parse(parameter->setting, (char *)values + parameter->group_offset, text,
                            error);
}

void fw_parameter_format(const FwParameter *parameter, const FwValues *values,
                         char text[FW_TEXT_SIZE])
{
    fw_setting_format(parameter->setting, (const char *)values + parameter->group_offset, text);
}

FwMessage fw_parameter_read(const FwParameter *parameter, const FwValues *values,
                            FwArgument arguments[3])
{
    const void *field = field_of(parameter, values);
    const size_t count = strlen(parameter->types);
    switch (parameter->setting->type) {
    case FW_SETTING_SWITCH:
        arguments[0] = FW_NUMBER(*(const bool *)field);
        break;
    case FW_SETTING_INTEGER:
        arguments[0] = FW_NUMBER(*(const int *)field);
        break;
    case FW_SETTING_CHOICE:
        arguments[0] = FW_TEXT(parameter->setting->choices[*(const int *)field]);
        break;
    case FW_SETTING_TEXT:
        arguments[0] = FW_TEXT(field);
        break;
    default:
        for (size_t i = 0; i < count; i++) {
            arguments[i] = FW_NUMBER(((const double *)field)[i]);
        }
    }
    return (FwMessage){parameter->address, arguments, count};
}

/** A tablet has only numbers for switches, menus and "auto". NULL if this one means itself. */
static const char *word_for_number(const FwSetting *setting, const FwMessage *message)
{
    const double number = fw_message_number(message, 0);
    if (message->count == 1 && setting->type == FW_SETTING_SWITCH && isfinite(number)) {
        return number != 0 ? "on" : "off";
    }
    if (message->count == 1 && setting->type == FW_SETTING_CHOICE) {
        for (int i = 0; setting->choices[i]; i++) {
            if (number == i) {
                return setting->choices[i];
            }
        }
    }
    for (size_t i = 0; i < message->count; i++) {
        if (fw_message_number(message, i) != 0) {
            return NULL;
        }
    }
    return setting->automatic ? "auto" : NULL;
}

static bool join_arguments(const FwMessage *message, const char *separator, char text[FW_TEXT_SIZE],
                           FwError *error)
{
    size_t used = 0;
    for (size_t i = 0; i < message->count; i++) {
        const FwArgument *argument = &message->arguments[i];
        const char *before = i ? separator : "";
        if (argument->blob_size > 0) {
            return FW_FAIL(error, FW_ERR_OPTION, "a blob is no value");
        }
        /* No more digits than a float holds, so that a tablet's 0.1 stays 0.1. */
        used += (size_t)(argument->bytes ? snprintf(text + used, FW_TEXT_SIZE - used, "%s%s",
                                                    before, argument->bytes)
                                         : snprintf(text + used, FW_TEXT_SIZE - used, "%s%.*g",
                                                    before, FLT_DIG + 1, argument->number));
        if (used >= FW_TEXT_SIZE) {
            return FW_FAIL(error, FW_ERR_OPTION, "longer than %d bytes", FW_TEXT_SIZE - 1);
        }
    }
    fw_utf8_make_printable(text);
    return true;
}

bool fw_parameter_write(const FwParameter *parameter, FwValues *values, const FwMessage *message,
                        FwError *error)
{
    const char *word = word_for_number(parameter->setting, message);
    if (word) {
        return fw_parameter_parse(parameter, values, word, error);
    }
    char text[FW_TEXT_SIZE] = "";
    const char *separator = strlen(parameter->types) > 1 ? ":" : " ";
    return join_arguments(message, separator, text, error) &&
           fw_parameter_parse(parameter, values, text, error);
}
