#include "format/text/yaml_fields.h"

#include "base/log.h"
#include "base/setting.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

FwYamlNode *fw_yaml_find(FwYamlNode *mapping, const char *key)
{
    for (size_t i = mapping && mapping->kind == FW_YAML_MAPPING ? mapping->count : 0; i-- > 0;) {
        FwYamlNode *item = &mapping->items[i];
        if (strcmp(item->key, key) == 0) {
            item->is_read = true;
            return item->kind == FW_YAML_NULL ? NULL : item;
        }
    }
    return NULL;
}

FwYamlNode *fw_yaml_as(FwFaults *faults, FwYamlNode *node, FwYamlKind kind)
{
    static const char *const kinds[] = {[FW_YAML_NULL] = "nothing",
                                        [FW_YAML_SCALAR] = "one value",
                                        [FW_YAML_SEQUENCE] = "a list",
                                        [FW_YAML_MAPPING] = "keys with values"};
    if (node && node->kind != kind) {
        fw_fault(faults, node->line, "%.60s%sexpected %s, and found %s", node->key,
                 *node->key ? ": " : "", kinds[kind], kinds[node->kind]);
        return NULL;
    }
    return node;
}

FwYamlNode *fw_yaml_optional(FwFaults *faults, FwYamlNode *mapping, const char *key,
                             FwYamlKind kind)
{
    return fw_yaml_as(faults, fw_yaml_find(mapping, key), kind);
}

FwYamlNode *fw_yaml_need(FwFaults *faults, FwYamlNode *mapping, const char *key, FwYamlKind kind)
{
    FwYamlNode *node = fw_yaml_optional(faults, mapping, key, kind);
    if (!node) {
        fw_fault(faults, mapping ? mapping->line : 1, "\"%s\" is missing here", key);
    }
    return node;
}

double fw_yaml_as_number(FwFaults *faults, FwYamlNode *node)
{
    double number = 0;
    if (fw_yaml_as(faults, node, FW_YAML_SCALAR) && !fw_number_parse(node->text, &number)) {
        fw_fault(faults, node->line, "%.60s: \"%.60s\" is not a number such as -1.5", node->key,
                 node->text);
        return 0;
    }
    return number;
}

size_t fw_yaml_as_whole(FwFaults *faults, FwYamlNode *node, size_t least, size_t most)
{
    const double number = fw_yaml_as_number(faults, node);
    if (node && (number != round(number) || number < (double)least || number > (double)most)) {
        fw_fault(faults, node->line, "%.60s: %g is not a whole number from %zu to %zu", node->key,
                 number, least, most);
    }
    return node && !faults->any ? (size_t)number : least;
}

double fw_yaml_number(FwFaults *faults, FwYamlNode *mapping, const char *key)
{
    return fw_yaml_as_number(faults, fw_yaml_need(faults, mapping, key, FW_YAML_SCALAR));
}

double fw_yaml_number_or(FwFaults *faults, FwYamlNode *mapping, const char *key, double fallback)
{
    FwYamlNode *node = fw_yaml_find(mapping, key);
    return node ? fw_yaml_as_number(faults, node) : fallback;
}

size_t fw_yaml_whole(FwFaults *faults, FwYamlNode *mapping, const char *key, size_t least,
                     size_t most)
{
    return fw_yaml_as_whole(faults, fw_yaml_need(faults, mapping, key, FW_YAML_SCALAR), least,
                            most);
}

bool fw_yaml_is(const FwYamlNode *node, const char *text)
{
    return node && node->kind == FW_YAML_SCALAR && strcasecmp(node->text, text) == 0;
}

bool fw_yaml_switch(FwFaults *faults, FwYamlNode *mapping, const char *key)
{
    const FwYamlNode *node = fw_yaml_find(mapping, key);
    if (node && !fw_yaml_is(node, "true") && !fw_yaml_is(node, "false")) {
        fw_fault(faults, node->line, "%s: write true or false", key);
    }
    return fw_yaml_is(node, "true");
}

const void *fw_yaml_choice(FwFaults *faults, FwYamlNode *node, const void *table, size_t count,
                           size_t row_bytes)
{
    if (!fw_yaml_as(faults, node, FW_YAML_SCALAR)) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        const void *row = (const char *)table + i * row_bytes;
        if (fw_yaml_is(node, *(const char *const *)row)) {
            return row;
        }
    }
    fw_fault(faults, node->line, "%.60s: \"%.60s\" is not known", node->key, node->text);
    return NULL;
}

void fw_yaml_check_all_read(FwFaults *faults, const FwYamlNode *mapping)
{
    for (size_t i = 0; i < fw_yaml_count(mapping); i++) {
        const FwYamlNode *item = &mapping->items[i];
        if (!item->is_read && item->kind != FW_YAML_NULL) {
            fw_fault(faults, item->line, "\"%.60s\" is not known here, or is given twice",
                     item->key);
        }
    }
}

void fw_yaml_warn(const FwFaults *faults, FwYamlNode *node, const char *format, ...)
{
    if (!node || node->is_warned_of || faults->any) {
        return;
    }
    node->is_warned_of = true;
    char warning[sizeof(FwError)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning, sizeof warning, format, arguments);
    va_end(arguments);
    fw_log_warning("%s:%zu: %s", faults->name, node->line, warning);
}
