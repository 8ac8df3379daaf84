/* flatwave describe */
#include "cli/arguments.h"
#include "ctl/api/reference.h"
#include "ctl/api/table.h"
#include "ctl/api/tablet_layout.h"
#include "ctl/config_file.h"

#include <stdlib.h>
#include <string.h>

static const FwSetting settings[] = {
    {"channels", FW_SETTING_INTEGER, 0, NULL, "how many channels the layout has", .low = 1,
     .high = FW_MAX_CHANNELS},
    {0},
};

static int run(int count, char **words)
{
    int channels = fw_config_defaults().channels;
    const FwOptionGroup groups[] = {{settings, &channels, NULL}, {0}};
    count = fw_arguments_parse(&fw_command_describe, groups, count, words);
    const char *topic = count == 1 ? words[0] : "";
    if (strcmp(topic, "config") == 0) {
        fw_config_file_write_defaults(stdout);
    } else if (strcmp(topic, "osc") == 0) {
        fw_reference_write(stdout);
    } else if (strcmp(topic, "open-stage-control") == 0) {
        FwParameters parameters = fw_parameters_new((size_t)channels);
        FwError error;
        const bool written = fw_tablet_layout_write(stdout, &parameters, &error);
        free(parameters.items);
        return written ? FW_EXIT_OK : fw_command_fail(&error);
    } else {
        return fw_command_misuse(&fw_command_describe, "give config, osc or open-stage-control");
    }
    return FW_EXIT_OK;
}

const FwCommand fw_command_describe = {
    .name = "describe",
    .summary = "print the default configuration, the OSC addresses or a tablet layout",
    .usage = "config|osc|open-stage-control [OPTION]...",
    .details = "config              a configuration file with every key, commented out\n"
               "osc                 every OSC address, as Markdown\n"
               "open-stage-control  a session file for Open Stage Control",
    .example = "flatwave describe config > ~/.config/flatwave/flatwave.ini",
    .run = run,
};
