#include "ctl/api/reference.h"

#include "ctl/api/parameter.h"
#include "ctl/api/table.h"
#include "ctl/api/values.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_CHANNEL "/channel/1/"

static void write_range(FILE *stream, const FwSetting *setting)
{
    char choices[FW_TEXT_SIZE];
    const char *unit = setting->unit ? setting->unit : "";
    switch (setting->type) {
    case FW_SETTING_SWITCH:
        fputs("0 or 1", stream);
        break;
    case FW_SETTING_CHOICE:
        fw_setting_list_choices(setting, ", ", choices);
        fputs(choices, stream);
        break;
    case FW_SETTING_TEXT:
        fputs("text", stream);
        break;
    default:
        fputs(setting->type == FW_SETTING_RANGE ? "LOW HIGH, " : "", stream);
        fputs(setting->type == FW_SETTING_LADDER ? "LOW HIGH STEP, " : "", stream);
        if (isfinite(setting->low)) {
            fprintf(stream, "%.10g to %.10g%s", setting->low, setting->high, unit[0] ? " " : "");
        }
        fprintf(stream, "%s%s", unit, setting->automatic ? ", or auto" : "");
    }
}

static void write_row(FILE *stream, const FwParameter *parameter, const FwValues *defaults)
{
    const bool is_trim = strncmp(parameter->address, FIRST_CHANNEL, strlen(FIRST_CHANNEL)) == 0;
    fprintf(stream, "| `%s%s` | ", is_trim ? "/channel/N/" : "",
            parameter->address + (is_trim ? strlen(FIRST_CHANNEL) : 0));
    if (parameter->setting) {
        write_range(stream, parameter->setting);
    } else {
        fputs(parameter->arguments, stream);
    }
    if (parameter->kind == FW_PARAMETER_VALUE) {
        char text[FW_TEXT_SIZE];
        fw_parameter_format(parameter, defaults, text);
        fprintf(stream, " | %s", text);
    }
    fprintf(stream, " | %s |\n", parameter->help);
}

void fw_reference_write(FILE *stream)
{
    static const char *const headings[] = {
        [FW_PARAMETER_VALUE] =
            "## Values\n\n| address | takes | default | meaning |\n|---|---|---|---|",
        [FW_PARAMETER_READING] = "## Readings\n\n| address | gives | meaning |\n|---|---|---|",
        [FW_PARAMETER_COMMAND] =
            "## Commands\n\n| address | arguments | what it does |\n|---|---|---|",
        [FW_PARAMETER_EVENT] = "## Events\n\n| address | arguments | meaning |\n|---|---|---|",
    };
    const FwValues defaults = fw_values_defaults();
    FwParameters parameters = fw_parameters_new(1);
    fputs("# OSC addresses\n\n"
          "`flatwave describe osc` prints this page. [osc.md](osc.md) tells how to use them.\n",
          stream);
    for (size_t kind = 0; kind < FW_COUNT(headings); kind++) {
        fprintf(stream, "\n%s\n", headings[kind]);
        for (size_t i = 0; i < parameters.count; i++) {
            if (parameters.items[i].kind == kind) {
                write_row(stream, &parameters.items[i], &defaults);
            }
        }
    }
    free(parameters.items);
}
