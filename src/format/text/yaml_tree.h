/* A YAML document as a tree of bounded size. */
#pragma once

#include "base/file.h"
#include "base/memory.h"
#include "format/text/faults.h"

typedef enum FwYamlKind {
    FW_YAML_NULL,
    FW_YAML_SCALAR,
    FW_YAML_SEQUENCE,
    FW_YAML_MAPPING,
} FwYamlKind;

/** An alias is a node that shares its items with another. */
typedef struct FwYamlNode {
    FwYamlKind kind;
    const char *key;  /**< Its own in a mapping, and otherwise its sequence's. Never NULL. */
    const char *text; /**< Empty unless it is a scalar. */
    size_t line;
    struct FwYamlNode *items;
    size_t count;
    size_t weight; /**< How many nodes it stands for, with every alias written out. */
    bool is_read;
    bool is_warned_of;
} FwYamlNode;

/** Takes any encoding that fw_text_decode() does. NULL after a fault. */
FwYamlNode *fw_yaml_parse(FwScratch *scratch, const FwBytes *bytes, FwFaults *faults);
