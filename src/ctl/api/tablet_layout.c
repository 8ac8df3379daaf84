/*
 * Widgets name no target, so they send to the address that Open Stage Control was started with
 * (--send). What is not given here takes that program's default.
 */
#include "ctl/api/tablet_layout.h"

#include "base/numbers.h"

#include <jansson.h>
#include <string.h>

enum {
    ROW_HEIGHT = 56,
    LABEL_WIDTH = 240,
    NAME_SIZE = 64,
    DECIMALS = 4, /**< The program's own 2 would send a setting of 0.001 as 0. */
};

/** The program converts a session from the version that it names to its own. */
static const char format_version[] = "1.25.0";
static const char keep_subscribed[] =
    "send('/subscribe'); setInterval('renew', () => send('/subscribe'), 10000)";

/** The first prefix that matches places an address. NULL leaves it out. */
static const struct {
    const char *prefix;
    const char *tab;
} places[] = {
    {"/subscribe", NULL},
    {"/unsubscribe", NULL},
    {"/sync", NULL},
    {"/curve/", NULL},
    {"/status/prompt", "Measure"},
    {"/status/job", "Measure"},
    {"/status", "Status"},
    {"/channel/", "Channels"},
    {"/measure/", "Measure"},
    {"/mic/", "Measure"},
    {"/session/", "Measure"},
    {"/job/", "Measure"},
    {"/design/", "Design"},
    {"/verify/", "Design"},
    {"/adapt/", "Design"},
    {"/report/", "Design"},
    {"/", "Listen"},
};

static const char *tab_of(const char *address)
{
    size_t i = 0;
    while (strncmp(address, places[i].prefix, strlen(places[i].prefix)) != 0) {
        i++;
    }
    return places[i].tab;
}

static json_t *choice_widget(const FwSetting *setting)
{
    json_t *names = json_array();
    for (const char *const *name = setting->choices; *name; name++) {
        json_array_append_new(names, json_string(*name));
    }
    return json_pack("{s:s, s:o}", "type", "dropdown", "values", names);
}

/** It moves from where it is, never to where it is touched, and starts at its quiet end. */
static json_t *fader_widget(const FwSetting *setting)
{
    const double resting = setting->low == -setting->high ? 0 : setting->low;
    return json_pack("{s:s, s:b, s:b, s:b, s:{s:f, s:f}, s:f}", "type", "fader", "horizontal", true,
                     "snap", false, "pips", true, "range", "min", setting->low, "max",
                     setting->high, "default", resting);
}

static json_t *value_widget(const FwSetting *setting)
{
    switch (setting->type) {
    case FW_SETTING_SWITCH:
        return json_pack("{s:s, s:s, s:s, s:{s:i, s:i}}", "type", "switch", "layout", "horizontal",
                         "mode", "click", "values", "off", 0, "on", 1);
    case FW_SETTING_CHOICE:
        return choice_widget(setting);
    case FW_SETTING_NUMBER:
        if (!setting->automatic && isfinite(setting->high - setting->low)) {
            return fader_widget(setting);
        }
        return json_pack("{s:s}", "type", "input");
    default:
        return json_pack("{s:s}", "type", "input");
    }
}

/** Unless told otherwise, a widget sends to "/ID": a tab when it is scrolled, for one. */
static json_t *unsending(json_t *widget)
{
    json_object_set_new(widget, "bypass", json_true());
    return widget;
}

static json_t *button(const FwParameter *parameter, const char *id)
{
    return json_pack("{s:s, s:s, s:s, s:s, s:b}", "type", "button", "id", id, "mode", "momentary",
                     "label", strrchr(parameter->address, '/') + 1, "expand", true);
}

/**
 * A box sends whenever it loses the focus. So a command's boxes send nothing, and its button sends
 * what they hold, once all are filled. They turn digits into a number, which a name must not be.
 */
static void add_boxes_and_button(json_t *widgets, const FwParameter *parameter, const char *id)
{
    char condition[FW_TEXT_SIZE] = "";
    char arguments[FW_TEXT_SIZE] = "";
    for (size_t i = 0; parameter->types[i]; i++) {
        char box[2 * NAME_SIZE];
        snprintf(box, sizeof box, "%s_%zu", id, i + 1);
        json_array_append_new(widgets, unsending(json_pack("{s:s, s:s, s:b}", "type", "input", "id",
                                                           box, "expand", true)));
        size_t used = strlen(condition);
        snprintf(condition + used, sizeof condition - used, "%sget('%s') !== ''", i ? " && " : "",
                 box);
        used = strlen(arguments);
        snprintf(arguments + used, sizeof arguments - used,
                 parameter->types[i] == 's' ? ", String(get('%s'))" : ", get('%s')", box);
    }
    json_t *sender = unsending(button(parameter, id));
    json_object_set_new(
        sender, "onValue",
        json_sprintf("if (%s) send('%s'%s)", condition, parameter->address, arguments));
    json_object_set_new(sender, "address", json_string(parameter->address));
    json_array_append_new(widgets, sender);
}

static void add_widgets(json_t *widgets, const FwParameter *parameter, const char *id)
{
    json_t *widget;
    if (parameter->setting && parameter->kind == FW_PARAMETER_VALUE) {
        widget = value_widget(parameter->setting);
        json_object_set_new(widget, "decimals", json_integer(DECIMALS));
    } else if (parameter->kind != FW_PARAMETER_COMMAND) {
        widget =
            unsending(json_pack("{s:s, s:s, s:b}", "type", "text", "align", "left", "wrap", true));
    } else if (!parameter->types[0]) {
        widget = button(parameter, id);
    } else {
        add_boxes_and_button(widgets, parameter, id);
        return;
    }
    json_object_update_new(widget, json_pack("{s:s, s:s, s:b}", "id", id, "address",
                                             parameter->address, "expand", true));
    json_array_append_new(widgets, widget);
}

/** A caption and, beside it, the address's widgets. */
static json_t *row_for(const FwParameter *parameter)
{
    char words[NAME_SIZE];
    char id[NAME_SIZE];
    size_t length = 0;
    for (const char *next = parameter->address + 1; *next; next++, length++) {
        words[length] = (char)(*next == '/' ? ' ' : *next);
        id[length] = (char)(*next == '/' || *next == '-' ? '_' : *next);
    }
    words[length] = id[length] = '\0';
    const char *unit = parameter->setting ? parameter->setting->unit : parameter->arguments;
    const bool has_unit = unit && *unit;

    json_t *caption =
        json_pack("{s:s, s:s+, s:s+++, s:s, s:i}", "type", "text", "id", id, "_caption", "default",
                  words, has_unit ? " (" : "", has_unit ? unit : "", has_unit ? ")" : "", "align",
                  "left", "width", LABEL_WIDTH);
    json_t *widgets = json_pack("[o]", unsending(caption));
    add_widgets(widgets, parameter, id);
    return unsending(json_pack("{s:s, s:s+, s:s*, s:s, s:i, s:b, s:o}", "type", "panel", "id", id,
                               "_row", "comments", parameter->help, "layout", "horizontal",
                               "height", ROW_HEIGHT, "scroll", false, "widgets", widgets));
}

static json_t *widgets_of_tab(json_t *tabs, const char *name)
{
    for (size_t i = 0; i < json_array_size(tabs); i++) {
        json_t *tab = json_array_get(tabs, i);
        if (strcmp(json_string_value(json_object_get(tab, "label")), name) == 0) {
            return json_object_get(tab, "widgets");
        }
    }
    json_t *tab = json_pack("{s:s, s:s, s:s, s:s, s:b, s:[]}", "type", "tab", "id", name, "label",
                            name, "layout", "vertical", "contain", false, "widgets");
    return json_array_append_new(tabs, unsending(tab)) == 0 ? json_object_get(tab, "widgets")
                                                            : NULL;
}

bool fw_tablet_layout_write(FILE *stream, const FwParameters *parameters, FwError *error)
{
    json_t *tabs = json_array();
    for (size_t i = 0; i < parameters->count; i++) {
        const FwParameter *parameter = &parameters->items[i];
        const char *tab = tab_of(parameter->address);
        if (tab && !strchr(parameter->types, 'b')) { /* No widget sends a file. */
            json_array_append_new(widgets_of_tab(tabs, tab), row_for(parameter));
        }
    }
    json_t *session =
        json_pack("{s:s, s:s, s:s, s:{s:s, s:s, s:s, s:o}}", "createdWith", "Open Stage Control",
                  "version", format_version, "type", "session", "content", "type", "root", "id",
                  "root", "onCreate", keep_subscribed, "tabs", tabs);
    unsending(json_object_get(session, "content"));
    const bool written =
        json_dumpf(session, stream, JSON_INDENT(1) | JSON_REAL_PRECISION(7)) == 0 &&
        fputc('\n', stream) != EOF;
    json_decref(session);
    return written || FW_FAIL_SYSTEM(error, "cannot write the layout");
}
