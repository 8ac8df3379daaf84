#include "format/profile/json_fields.h"

#include "base/setting.h"

#include <float.h>
#include <math.h>
#include <nettle/base64.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "floats are stored as they are held");

enum {
    LONGEST_LIST = 16
};

static bool refuse(const json_t *member, const char *key, const char *wanted, FwError *error)
{
    return FW_FAIL(error, FW_ERR_FORMAT, "\"%s\" %s %s", key,
                   member ? "must be" : "is missing; it must be", wanted);
}

bool fw_json_number(const json_t *object, const char *key, double *number, FwError *error)
{
    const json_t *member = json_object_get(object, key);
    *number = json_number_value(member);
    return json_is_number(member) || refuse(member, key, "a number", error);
}

bool fw_json_count(const json_t *object, const char *key, size_t *count, FwError *error)
{
    const json_t *member = json_object_get(object, key);
    const double number = json_number_value(member);
    if (!json_is_number(member) || number < 0 || number > UINT32_MAX || number != round(number)) {
        return refuse(member, key, "a whole number", error);
    }
    *count = (size_t)number;
    return true;
}

static bool check_length(const char *key, size_t length, size_t most, FwError *error)
{
    return length <= most || FW_FAIL(error, FW_ERR_UNSUPPORTED,
                                     "\"%s\" has %zu entries; the limit is %zu", key, length, most);
}

const json_t *fw_json_array(const json_t *object, const char *key, size_t most, FwError *error)
{
    const json_t *member = json_object_get(object, key);
    const bool good = json_is_array(member)
                          ? check_length(key, json_array_size(member), most, error)
                          : refuse(member, key, "a list", error);
    return good ? member : NULL;
}

bool fw_json_choice(const json_t *object, const char *key, const char *const *names, size_t *index,
                    FwError *error)
{
    const json_t *member = json_object_get(object, key);
    if (!json_is_string(member)) {
        return refuse(member, key, "a name in quotes", error);
    }
    const FwSetting choice = {.type = FW_SETTING_CHOICE, .choices = names};
    int chosen;
    FwError cause;
    if (!fw_setting_parse(&choice, &chosen, json_string_value(member), &cause)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%s\": %s", key, cause.message);
    }
    *index = (size_t)chosen;
    return true;
}

bool fw_json_optional_number(const json_t *object, const char *key, double *number, FwError *error)
{
    return !json_object_get(object, key) || fw_json_number(object, key, number, error);
}

bool fw_json_optional_switch(const json_t *object, const char *key, bool *on, FwError *error)
{
    const json_t *member = json_object_get(object, key);
    if (json_is_boolean(member)) {
        *on = json_is_true(member);
    }
    return !member || json_is_boolean(member) || refuse(member, key, "true or false", error);
}

bool fw_json_numbers(const json_t *array, double *numbers, size_t count, FwError *error)
{
    bool good = json_is_array(array) && json_array_size(array) == count;
    for (size_t i = 0; good && i < count; i++) {
        good = json_is_number(json_array_get(array, i));
        numbers[i] = json_number_value(json_array_get(array, i));
    }
    return good || FW_FAIL(error, FW_ERR_FORMAT, "must be a list of %zu numbers", count);
}

bool fw_json_only(const json_t *object, const char *const *keys, FwError *error)
{
    if (!json_is_object(object)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "must be an object, in { and }");
    }
    json_t *members = (json_t *)object; /* Jansson's iterators take no const. */
    for (void *at = json_object_iter(members); at; at = json_object_iter_next(members, at)) {
        const char *const *key = keys;
        while (*key && strcmp(*key, json_object_iter_key(at)) != 0) {
            key++;
        }
        if (!*key) {
            char known[FW_TEXT_SIZE];
            fw_setting_list_choices(&(FwSetting){.choices = keys}, ", ", known);
            return FW_FAIL(error, FW_ERR_FORMAT, "\"%.60s\" has no meaning here; the keys are %s",
                           json_object_iter_key(at), known);
        }
    }
    return true;
}

static bool read_list(const json_t *list, const char *key, float *floats, FwError *error)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        if (!json_is_number(item) || fabs(json_number_value(item)) > FLT_MAX) {
            return FW_FAIL(error, FW_ERR_FORMAT, "\"%s\": entry %zu is not a finite number", key,
                           i + 1);
        }
        floats[i] = (float)json_number_value(item);
    }
    return true;
}

static bool read_base64(const json_t *text, const char *key, float *floats, size_t *count,
                        FwError *error)
{
    struct base64_decode_ctx decoder;
    base64_decode_init(&decoder);
    size_t bytes = BASE64_DECODE_LENGTH(json_string_length(text));
    if (!base64_decode_update(&decoder, &bytes, (uint8_t *)floats, json_string_length(text),
                              json_string_value(text)) ||
        !base64_decode_final(&decoder) || bytes % sizeof *floats != 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%s\" is not base64 of whole 32-bit floats", key);
    }
    *count = bytes / sizeof *floats;
    return true;
}

float *fw_json_floats(const json_t *object, const char *key, size_t most, size_t *count,
                      FwError *error)
{
    const json_t *member = json_object_get(object, key);
    if (!json_is_array(member) && !json_is_string(member)) {
        refuse(member, key, "a list of numbers, or base64", error);
        return NULL;
    }
    *count = json_array_size(member);
    float *floats =
        malloc((*count + 1) * sizeof *floats + BASE64_DECODE_LENGTH(json_string_length(member)));
    const bool read = !floats                 ? FW_FAIL_MEMORY(error)
                      : json_is_array(member) ? read_list(member, key, floats, error)
                                              : read_base64(member, key, floats, count, error);
    if (!read || !check_length(key, *count, most, error)) {
        free(floats);
        return NULL;
    }
    return floats;
}

json_t *fw_json_append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) != 0) {
        json_decref(array);
        return NULL;
    }
    return array;
}

json_t *fw_json_from_floats(const float *floats, size_t count)
{
    if (count <= LONGEST_LIST) {
        json_t *list = json_array();
        for (size_t i = 0; i < count; i++) {
            list = fw_json_append(list, json_real(floats[i]));
        }
        return list;
    }
    const size_t length = BASE64_ENCODE_RAW_LENGTH(count * sizeof *floats);
    char *text = malloc(length);
    if (!text) {
        return NULL;
    }
    base64_encode_raw(text, count * sizeof *floats, (const uint8_t *)floats);
    json_t *string = json_stringn_nocheck(text, length);
    free(text);
    return string;
}
