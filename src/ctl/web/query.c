#include "ctl/web/query.h"

#include "base/numbers.h"
#include "base/utf8.h"
#include "ctl/api/signature.h"
#include "ctl/api/values.h"

#include <stdio.h>
#include <string.h>

enum {
    ACCESS_NONE,
    ACCESS_READ,
    ACCESS_WRITE,
    ACCESS_BOTH,
};

static const char *const required_attributes[] = {"HOST_INFO", "FULL_PATH", "CONTENTS", "TYPE"};
static const char *const optional_attributes[] = {"ACCESS", "VALUE", "RANGE",    "DESCRIPTION",
                                                  "UNIT",   "TAGS",  "OVERLOADS"};

/** Ours, and the proposal's name for it. */
static const char *const unit_names[][2] = {
    {"dB", "gain.db"}, {"dBFS", "gain.db"},  {"Hz", "time.hz"},
    {"ms", "time.ms"}, {"s", "time.second"}, {"frames", "time.samples"},
};

/** The same for the last word of an argument's name, as in ARRIVAL_MS. */
static const char *const argument_units[][2] = {
    {"DB", "dB"},
    {"DBFS", "dBFS"},
    {"HZ", "Hz"},
    {"MS", "ms"},
};

/** A value, and the reading that tells how far the configuration lets it go. */
static const char *const caps[][2] = {
    {"/volume", "/status/max-volume"},
    {"/measure/level", "/status/max-level"},
    {"/measure/channel", "/status/channels"},
};

static bool is_among(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

bool fw_query_is_attribute(const char *name)
{
    return name && (is_among(name, required_attributes, FW_COUNT(required_attributes)) ||
                    is_among(name, optional_attributes, FW_COUNT(optional_attributes)));
}

static const char *look_up(const char *const pairs[][2], size_t count, const char *key)
{
    for (size_t i = 0; key && i < count; i++) {
        if (strcmp(key, pairs[i][0]) == 0) {
            return pairs[i][1];
        }
    }
    return NULL;
}

/** JSON holds nothing but UTF-8, and a name on disk may be anything. */
static json_t *text_of(const char *text)
{
    char printable[FW_TEXT_SIZE];
    snprintf(printable, sizeof printable, "%s", text);
    fw_utf8_make_printable(printable);
    return json_string(printable);
}

json_t *fw_query_host_info(const char *name, int osc_port)
{
    json_t *extensions = json_pack("{s:b, s:b}", "LISTEN", true, "HTML", true);
    for (size_t i = 0; i < FW_COUNT(optional_attributes); i++) {
        json_object_set_new(extensions, optional_attributes[i], json_true());
    }
    return json_pack("{s:o, s:i, s:s, s:o}", "NAME", text_of(name), "OSC_PORT", osc_port,
                     "OSC_TRANSPORT", "UDP", "EXTENSIONS", extensions);
}

static json_t *values_of(const FwParameter *parameter, const FwValues *values)
{
    FwArgument arguments[3];
    const FwMessage message = fw_parameter_read(parameter, values, arguments);
    json_t *array = json_array();
    for (size_t i = 0; i < message.count; i++) {
        const FwArgument *argument = &message.arguments[i];
        json_t *value = argument->bytes ? text_of(argument->bytes) : json_real(argument->number);
        json_array_append_new(array, value ? value : json_null());
    }
    return array;
}

static double highest_allowed(const FwParameter *parameter, const FwParameters *parameters,
                              const FwValues *values)
{
    const char *address = look_up(caps, FW_COUNT(caps), parameter->address);
    const FwParameter *cap = address ? fw_parameters_find(parameters, address) : NULL;
    if (!cap) {
        return parameter->setting->high;
    }
    FwArgument arguments[3];
    const FwMessage message = fw_parameter_read(cap, values, arguments);
    return fmin(fw_message_number(&message, 0), parameter->setting->high);
}

/** NULL if any value will do. */
static json_t *range_of(const FwSetting *setting, double high)
{
    if (setting->type == FW_SETTING_SWITCH) {
        return json_pack("{s:i, s:i, s:[i, i]}", "MIN", 0, "MAX", 1, "VALS", 0, 1);
    }
    if (setting->type == FW_SETTING_CHOICE) {
        json_t *names = json_array();
        for (const char *const *name = setting->choices; *name; name++) {
            json_array_append_new(names, json_string(*name));
        }
        return json_pack("{s:o}", "VALS", names);
    }
    if (setting->type == FW_SETTING_TEXT || setting->low >= setting->high) {
        return NULL;
    }
    /* "auto" travels as 0. An infinite end has no JSON number, and is left out. */
    const double low = setting->automatic ? fmin(setting->low, 0) : setting->low;
    high = setting->automatic ? fmax(high, 0) : high;
    return json_pack("{s:o*, s:o*}", "MIN", json_real(low), "MAX", json_real(high));
}

/** A ladder's last number is the step between its levels. */
static json_t *ranges_of(const FwParameter *parameter, double high)
{
    const FwSetting *setting = parameter->setting;
    json_t *ranges = json_array();
    for (size_t i = 0; parameter->types[i]; i++) {
        json_t *range =
            setting->type == FW_SETTING_LADDER && i == 2
                ? json_pack("{s:f, s:f}", "MIN", 0.0, "MAX", setting->high - setting->low)
                : range_of(setting, high);
        if (!range) {
            json_decref(ranges);
            return NULL;
        }
        json_array_append_new(ranges, range);
    }
    return ranges;
}

static const char *unit_of(const FwParameter *parameter, const FwSignature *signature, size_t index)
{
    const char *name = fw_signature_name(signature, index);
    const char *last_word = strrchr(name, '_') ? strrchr(name, '_') + 1 : name;
    const char *unit = parameter->setting
                           ? parameter->setting->unit
                           : look_up(argument_units, FW_COUNT(argument_units), last_word);
    return look_up(unit_names, FW_COUNT(unit_names), unit);
}

/** TYPE for a message of `count` arguments, and UNIT if any of them has one. */
static json_t *form_of(const FwParameter *parameter, const FwSignature *signature, size_t count)
{
    char types[FW_TEXT_SIZE] = "N";
    json_t *units = json_array();
    bool has_unit = false;
    for (size_t i = 0; i < count && i + 1 < sizeof types; i++) {
        const char *unit = unit_of(parameter, signature, i);
        has_unit |= unit != NULL;
        json_array_append_new(units, json_string(unit ? unit : "none"));
        types[i] = fw_signature_type(signature, i);
    }
    json_t *form = json_pack("{s:s, s:O*}", "TYPE", types, "UNIT", has_unit ? units : NULL);
    json_decref(units);
    return form;
}

static void describe(json_t *node, const FwParameter *parameter, const FwParameters *parameters,
                     const FwValues *values)
{
    static const int access_by_kind[] = {[FW_PARAMETER_VALUE] = ACCESS_BOTH,
                                         [FW_PARAMETER_READING] = ACCESS_READ,
                                         [FW_PARAMETER_COMMAND] = ACCESS_WRITE,
                                         [FW_PARAMETER_EVENT] = ACCESS_READ};
    const FwSignature signature = fw_signature_of(parameter, (size_t)values->status.channels);
    json_object_update_new(node, form_of(parameter, &signature, signature.usual_count));
    json_object_update_new(node, json_pack("{s:i, s:s*}", "ACCESS", access_by_kind[parameter->kind],
                                           "DESCRIPTION", parameter->help));
    if (signature.other_count != signature.usual_count) {
        json_t *other = form_of(parameter, &signature, signature.other_count);
        json_object_set_new(other, "FULL_PATH", json_string(parameter->address));
        json_object_set_new(node, "OVERLOADS", json_pack("[o]", other));
    }
    if (parameter->setting) {
        json_t *ranges = ranges_of(parameter, highest_allowed(parameter, parameters, values));
        json_object_update_new(
            node, json_pack("{s:o, s:o*}", "VALUE", values_of(parameter, values), "RANGE", ranges));
        if (parameter->setting->automatic) {
            json_object_set_new(node, "TAGS", json_pack("[s]", "auto"));
        }
    }
}

static json_t *new_container(const char *path, size_t length)
{
    return json_pack("{s:s%, s:i}", "FULL_PATH", path, length, "ACCESS", ACCESS_NONE);
}

/** Goes from the node of the first `known` characters of `address` down to its own, making it. */
static json_t *descend(json_t *node, const char *address, size_t known)
{
    while (node && address[known]) {
        const char *name = address + known + 1;
        const size_t length = strcspn(name, "/");
        known += 1 + length;
        if (!json_object_get(node, "CONTENTS")) {
            json_object_set_new(node, "CONTENTS", json_object());
        }
        json_t *contents = json_object_get(node, "CONTENTS");
        if (!json_object_getn(contents, name, length)) {
            json_object_setn_new(contents, name, length, new_container(address, known));
        }
        node = json_object_getn(contents, name, length);
    }
    return node;
}

json_t *fw_query_node(const FwParameters *parameters, const FwValues *values, const char *path)
{
    if (path[0] != '/') {
        return NULL;
    }
    const size_t length = strlen(path) - (path[strlen(path) - 1] == '/');
    json_t *top = NULL;
    for (size_t i = 0; i < parameters->count; i++) {
        const FwParameter *parameter = &parameters->items[i];
        const char *address = parameter->address;
        if (strncmp(address, path, length) == 0 &&
            (address[length] == '/' || address[length] == '\0')) {
            top = top ? top : new_container(address, fw_max_size(length, 1));
            describe(descend(top, address, length), parameter, parameters, values);
        }
    }
    return top;
}

bool fw_query_is_readable(const json_t *node)
{
    return json_integer_value(json_object_get(node, "ACCESS")) & ACCESS_READ;
}
