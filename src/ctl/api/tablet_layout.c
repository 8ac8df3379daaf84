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
        return json_pack("{s:s, s:s, s:s}", "type", "button", "mode", "toggle", "label", "on");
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

/** NULL if no widget can give the command its arguments. */
static json_t *command_widget(const FwParameter *parameter)
{
    if (!*parameter->arguments || *parameter->arguments == '[') {
        return json_pack("{s:s, s:s, s:s}", "type", "button", "mode", "momentary", "label",
                         strrchr(parameter->address, '/') + 1);
    }
    return strlen(parameter->types) == 1 ? json_pack("{s:s}", "type", "input") : NULL;
}

static json_t *widget_for(const FwParameter *parameter)
{
    switch (parameter->kind) {
    case FW_PARAMETER_VALUE:
        return value_widget(parameter->setting);
    case FW_PARAMETER_COMMAND:
        return command_widget(parameter);
    default:
        return json_pack("{s:s, s:s, s:b}", "type", "text", "align", "left", "wrap", true);
    }
}

/** A caption and, beside it, the widget, which this takes over. */
static json_t *row_for(const FwParameter *parameter, json_t *widget)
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

    json_object_update_new(widget, json_pack("{s:s, s:s, s:b, s:s*}", "id", id, "address",
                                             parameter->address, "expand", true, "comments",
                                             parameter->help));
    json_t *caption =
        json_pack("{s:s, s:s+, s:s+++, s:s, s:i}", "type", "text", "id", id, "_caption", "default",
                  words, has_unit ? " (" : "", has_unit ? unit : "", has_unit ? ")" : "", "align",
                  "left", "width", LABEL_WIDTH);
    return json_pack("{s:s, s:s+, s:s, s:i, s:b, s:[o, o]}", "type", "panel", "id", id, "_row",
                     "layout", "horizontal", "height", ROW_HEIGHT, "scroll", false, "widgets",
                     caption, widget);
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
    return json_array_append_new(tabs, tab) == 0 ? json_object_get(tab, "widgets") : NULL;
}

bool fw_tablet_layout_write(FILE *stream, const FwParameters *parameters, FwError *error)
{
    json_t *tabs = json_array();
    for (size_t i = 0; i < parameters->count; i++) {
        const FwParameter *parameter = &parameters->items[i];
        const char *tab = tab_of(parameter->address);
        json_t *widget = tab ? widget_for(parameter) : NULL;
        if (widget) {
            json_array_append_new(widgets_of_tab(tabs, tab), row_for(parameter, widget));
        }
    }
    json_t *session =
        json_pack("{s:s, s:s, s:s, s:{s:s, s:s, s:s, s:o}}", "createdWith", "Open Stage Control",
                  "version", format_version, "type", "session", "content", "type", "root", "id",
                  "root", "onCreate", keep_subscribed, "tabs", tabs);
    const bool written =
        json_dumpf(session, stream, JSON_INDENT(1) | JSON_REAL_PRECISION(7)) == 0 &&
        fputc('\n', stream) != EOF;
    json_decref(session);
    return written || FW_FAIL_SYSTEM(error, "cannot write the layout");
}
