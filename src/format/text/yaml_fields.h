/*
 * Checked values from a YAML tree. A key whose value is null counts as absent. Each function takes
 * NULL for a node, and after a fault gives a value that is harmless: NULL, 0 or the least allowed.
 */
#pragma once

#include "format/text/yaml_tree.h"

/** Marks the value as read. Of two equal keys, the last counts. */
FwYamlNode *fw_yaml_find(FwYamlNode *mapping, const char *key);

/** The node, unless it is of another kind, which is a fault. */
FwYamlNode *fw_yaml_as(FwFaults *faults, FwYamlNode *node, FwYamlKind kind);
FwYamlNode *fw_yaml_optional(FwFaults *faults, FwYamlNode *mapping, const char *key,
                             FwYamlKind kind);
FwYamlNode *fw_yaml_need(FwFaults *faults, FwYamlNode *mapping, const char *key, FwYamlKind kind);

static inline size_t fw_yaml_count(const FwYamlNode *node)
{
    return node ? node->count : 0;
}

double fw_yaml_as_number(FwFaults *faults, FwYamlNode *node);
size_t fw_yaml_as_whole(FwFaults *faults, FwYamlNode *node, size_t least, size_t most);

double fw_yaml_number(FwFaults *faults, FwYamlNode *mapping, const char *key);
double fw_yaml_number_or(FwFaults *faults, FwYamlNode *mapping, const char *key, double fallback);
size_t fw_yaml_whole(FwFaults *faults, FwYamlNode *mapping, const char *key, size_t least,
                     size_t most);

/** False if it is absent. */
bool fw_yaml_switch(FwFaults *faults, FwYamlNode *mapping, const char *key);

/** Whether it is a scalar with this text, in any letter case. */
bool fw_yaml_is(const FwYamlNode *node, const char *text);

/**
 * The row of `table` that the scalar names, where each row starts with its name. A scalar that
 * names none is a fault.
 */
#define FW_YAML_CHOICE(faults, node, table) \
    ((__typeof__(&*(table)))fw_yaml_choice(faults, node, table, FW_COUNT(table), sizeof *(table)))
const void *fw_yaml_choice(FwFaults *faults, FwYamlNode *node, const void *table, size_t count,
                           size_t row_bytes);

/** A key that has not been read is a fault: it is misspelt, or is there twice. */
void fw_yaml_check_all_read(FwFaults *faults, const FwYamlNode *mapping);

/** Warns once for each node, and not after a fault. */
void fw_yaml_warn(const FwFaults *faults, FwYamlNode *node, const char *format, ...) FW_PRINTF(3);
