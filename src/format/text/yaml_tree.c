#include "format/text/yaml_tree.h"

#include "base/numbers.h"
#include "format/text/decode.h"
#include "format/text/text.h"

#include <stdlib.h>
#include <yaml.h>

enum {
    MOST_DEPTH = 32,
    MOST_NODES = 2 * FW_MAX_TAPS,
    MOST_KEYS = 8192,
    MOST_ANCHORS = 1024,
};

typedef struct Anchor {
    const char *name;
    FwYamlNode node;
} Anchor;

/** A sequence or a mapping whose end has not come yet. */
typedef struct Open {
    Anchor self;
    size_t first_item;
} Open;

typedef struct Builder {
    FwScratch *scratch;
    FwFaults *faults;
    FwYamlNode *pending; /**< The items of all that are open. At the end, the root. */
    size_t pending_count;
    size_t pending_room;
    Open open[MOST_DEPTH];
    size_t depth;
    Anchor anchors[MOST_ANCHORS];
    size_t anchor_count;
    size_t weight;
} Builder;

static const char *keep(Builder *builder, const yaml_char_t *text)
{
    const size_t size = text ? strlen((const char *)text) + 1 : 0;
    return text ? memcpy(FW_TAKE(builder->scratch, char, size), text, size) : NULL;
}

/** `weight` is what the node adds to those that have been counted. */
static void push(Builder *builder, Anchor item, size_t weight)
{
    builder->weight += weight;
    if (builder->weight > MOST_NODES || (item.name && builder->anchor_count == MOST_ANCHORS)) {
        fw_fault(builder->faults, item.node.line,
                 "over the limit of %d values, with aliases written out, or of %d anchors",
                 MOST_NODES, MOST_ANCHORS);
        return;
    }
    if (item.name) {
        builder->anchors[builder->anchor_count++] = item;
    }
    if (builder->pending_count == builder->pending_room) {
        builder->pending_room = 2 * builder->pending_room + MOST_DEPTH;
        builder->pending = fw_reallocate(builder->pending, builder->pending_room, sizeof item.node);
    }
    builder->pending[builder->pending_count++] = item.node;
}

static FwYamlNode node_at(const yaml_event_t *event, FwYamlKind kind)
{
    return (FwYamlNode){kind, "", "", event->start_mark.line + 1, .weight = 1};
}

static void add_scalar(Builder *builder, const yaml_event_t *event)
{
    const char *text = keep(builder, event->data.scalar.value);
    const bool is_null = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                         (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0);
    Anchor item = {keep(builder, event->data.scalar.anchor),
                   node_at(event, is_null ? FW_YAML_NULL : FW_YAML_SCALAR)};
    item.node.text = text;
    push(builder, item, 1);
}

/** An anchor counts from the end of its node, so nothing can contain itself. */
static void add_alias(Builder *builder, const yaml_event_t *event)
{
    const char *name = (const char *)event->data.alias.anchor;
    for (size_t i = builder->anchor_count; i-- > 0;) {
        if (strcmp(builder->anchors[i].name, name) == 0) {
            const FwYamlNode *node = &builder->anchors[i].node;
            push(builder, (Anchor){NULL, *node}, node->weight);
            return;
        }
    }
    fw_fault(builder->faults, event->start_mark.line + 1, "no anchor \"%.60s\" ends above this",
             name);
}

static void begin(Builder *builder, const yaml_event_t *event, FwYamlKind kind,
                  const yaml_char_t *anchor)
{
    if (builder->depth == MOST_DEPTH) {
        fw_fault(builder->faults, event->start_mark.line + 1, "nested deeper than the limit of %d",
                 MOST_DEPTH);
        return;
    }
    builder->open[builder->depth++] =
        (Open){{keep(builder, anchor), node_at(event, kind)}, builder->pending_count};
}

/** The value is known by its key, and is found at the key's line. */
static FwYamlNode keyed(FwYamlNode value, const FwYamlNode *key)
{
    value.key = key->text;
    value.line = key->line;
    for (size_t i = 0; value.kind == FW_YAML_SEQUENCE && i < value.count; i++) {
        value.items[i].key = key->text;
    }
    return value;
}

static void end(Builder *builder)
{
    Open *open = &builder->open[--builder->depth];
    FwYamlNode *node = &open->self.node;
    const bool is_mapping = node->kind == FW_YAML_MAPPING;
    node->count = (builder->pending_count - open->first_item) / (is_mapping ? 2 : 1);
    node->items = FW_TAKE(builder->scratch, FwYamlNode, node->count + 1);
    for (size_t i = 0, next = open->first_item; i < node->count; i++) {
        const FwYamlNode *first = &builder->pending[next];
        node->items[i] = is_mapping ? keyed(first[1], first) : *first;
        node->weight += first->weight + (is_mapping ? first[1].weight : 0);
        next += is_mapping ? 2 : 1;
    }
    if (is_mapping && node->count > MOST_KEYS) {
        fw_fault(builder->faults, node->line, "over the limit of %d keys", MOST_KEYS);
    }
    builder->pending_count = open->first_item;
    push(builder, open->self, 1);
}

static void take_event(Builder *builder, const yaml_event_t *event)
{
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        add_scalar(builder, event);
        break;
    case YAML_ALIAS_EVENT:
        add_alias(builder, event);
        break;
    case YAML_SEQUENCE_START_EVENT:
        begin(builder, event, FW_YAML_SEQUENCE, event->data.sequence_start.anchor);
        break;
    case YAML_MAPPING_START_EVENT:
        begin(builder, event, FW_YAML_MAPPING, event->data.mapping_start.anchor);
        break;
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        end(builder);
        break;
    default:
        break;
    }
}

/** What comes with a text that was copied from a web page: no-break spaces, and a fence. */
static void tidy(char *text)
{
    char *end = text;
    for (const char *next = text; *next;) {
        if ((end == text || end[-1] == '\n') && fw_starts_with(next, "```")) {
            next = strchrnul(next, '\n');
        } else if (fw_starts_with(next, "\u00A0")) {
            next += strlen("\u00A0");
            *end++ = ' ';
        } else {
            *end++ = *next++;
        }
    }
    *end = '\0';
}

static void build(Builder *builder, const char *text)
{
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser)) {
        fw_fault(builder->faults, 1, "out of memory");
        return;
    }
    yaml_parser_set_input_string(&parser, (const yaml_char_t *)text, strlen(text));
    for (bool has_ended = false; !has_ended && !builder->faults->any;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            fw_fault(builder->faults, parser.problem_mark.line + 1, "not valid YAML: %s",
                     parser.problem ? parser.problem : "out of memory");
            break;
        }
        take_event(builder, &event);
        has_ended = event.type == YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
}

/** A "---" with nothing after it starts an empty document, which does no harm. */
static FwYamlNode *only_document(Builder *builder)
{
    FwYamlNode *root = FW_TAKE(builder->scratch, FwYamlNode, 1);
    *root = (FwYamlNode){FW_YAML_NULL, "", "", .line = 1};
    for (size_t i = 0; i < builder->pending_count; i++) {
        if (root->kind == FW_YAML_NULL) {
            *root = builder->pending[i];
        } else if (builder->pending[i].kind != FW_YAML_NULL) {
            fw_fault(builder->faults, builder->pending[i].line, "a second document starts here");
        }
    }
    return root;
}

FwYamlNode *fw_yaml_parse(FwScratch *scratch, const FwBytes *bytes, FwFaults *faults)
{
    FwError cause;
    char *text = fw_text_decode(bytes, &cause);
    if (!text) {
        fw_fault_from(faults, 1, &cause);
        return NULL;
    }
    tidy(text);
    Builder *builder = FW_TAKE(scratch, Builder, 1);
    builder->scratch = scratch;
    builder->faults = faults;
    build(builder, text);
    FwYamlNode *root = only_document(builder);
    free(builder->pending);
    free(text);
    return faults->any ? NULL : root;
}
