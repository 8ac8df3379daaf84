#include "base/numbers.h"
#include "cli/arguments.h"
#include "cli/demo/bass.h"
#include "cli/demo/levels.h"
#include "cli/demo/studio.h"
#include "cli/sim/room_folder.h"

#include <stdio.h>

typedef struct Demo {
    char room[FW_TEXT_SIZE];
    int positions;
    int channels;
    char output[FW_TEXT_SIZE];
    char method[FW_TEXT_SIZE];
    char target[FW_TEXT_SIZE];
    char band[FW_TEXT_SIZE];
    bool levels;
    bool bass;
    int seats; /**< How many positions the room has. */
} Demo;

static const FwSetting settings[] = {
    {"room", FW_SETTING_TEXT, offsetof(Demo, room), "DIR",
     .help = "as for flatwave sim: a folder of measured responses, or a built-in room"},
    {"positions", FW_SETTING_INTEGER, offsetof(Demo, positions), NULL,
     "how many of the room's positions to measure", .low = 1, .high = FW_SIM_MAX_POSITIONS},
    {"channels", FW_SETTING_INTEGER, offsetof(Demo, channels), NULL, "how many loudspeakers",
     .low = 1, .high = FW_SIM_MAX_SPEAKERS},
    {"method", FW_SETTING_TEXT, offsetof(Demo, method), "NAME", .help = "as for flatwave design"},
    {"target", FW_SETTING_TEXT, offsetof(Demo, target), "NAME", .help = "as for flatwave design"},
    {"band", FW_SETTING_TEXT, offsetof(Demo, band), "LOW:HIGH", .help = "as for flatwave design"},
    {"levels", FW_SETTING_SWITCH, offsetof(Demo, levels),
     .help = "correct a loudspeaker that compresses and distorts, in place of a room"},
    {"bass", FW_SETTING_SWITCH, offsetof(Demo, bass),
     .help = "design two loudspeakers and two subwoofers jointly, and listen at each seat"},
    {"output", FW_SETTING_TEXT, offsetof(Demo, output), "DIR",
     .help = "where to leave report.html and profile.json", .letter = 'o'},
    {0},
};

static bool choose(FwStudio *studio, const char *address, const char *value, FwError *error)
{
    return !value[0] || fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS(address, value), error);
}

static bool measure_and_design(FwStudio *studio, const Demo *demo, FwError *error)
{
    if (!choose(studio, "/design/method", demo->method, error) ||
        !choose(studio, "/design/target", demo->target, error) ||
        !choose(studio, "/design/band", demo->band, error) ||
        !choose(studio, "/measure/max-latency", "0.1", error)) {
        return false;
    }
    fprintf(stderr, "Measuring %d position%s\n", demo->positions, demo->positions > 1 ? "s" : "");
    for (int position = 1; position <= demo->positions; position++) {
        if (!fw_studio_move_microphone(studio, position, error) ||
            !fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/measure/start"), error)) {
            return false;
        }
    }
    fputs("Designing and applying the correction\n", stderr);
    return fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/design/run"), error);
}

static bool correct_room(FwStudio *studio, const Demo *demo, FwError *error)
{
    if (!fw_studio_start(studio, demo->channels, FW_WORDS("--room", demo->room), error) ||
        !measure_and_design(studio, demo, error)) {
        return false;
    }
    const FwStudio designed = *studio;
    fputs("Verifying it through the live equaliser\n", stderr);
    if (!fw_studio_move_microphone(studio, 1, error) ||
        !fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/verify/run"), error)) {
        return false;
    }

    printf("\n%-36s%8s%11s%8s\n", "deviation from the target, dB", "before", "predicted", "after");
    double row[4];
    for (const char *at = NULL; fw_studio_read(&designed, &at, "/design/result", row, 3);) {
        printf("loudspeaker %-2.0f %-21s%8.2f%11.2f\n", row[0], "over all positions", row[1],
               row[2]);
    }
    for (const char *at = NULL; fw_studio_read(studio, &at, "/verify/result", row, 4);) {
        printf("loudspeaker %-2.0f %-21s%8.2f%11.2f%8.2f\n", row[0], "at position 1", row[1],
               row[2], row[3]);
    }
    puts("");
    fflush(stdout);
    return true;
}

static bool set_freewheel(FwStudio *studio, const char *value, FwError *error)
{
    return fw_studio_send(studio, FW_STUDIO_SIMULATOR, FW_WORDS("/sim/freewheel", value), error);
}

/** The microphone has a clock of its own, as a USB one has. */
static bool correct_bass(FwStudio *studio, const Demo *demo, FwError *error)
{
    const size_t unmeasured_seats = 2;
    const int seats = (int)fw_min_size(
        (size_t)demo->seats,
        fw_min_size((size_t)demo->positions + unmeasured_seats, FW_DEMO_MOST_SEATS));
    studio->configuration = fw_demo_bass_configuration;
    studio->rate_hz = "16000"; /* There are over a hundred takes, and they are about the bass. */
    if (!fw_studio_start(studio, FW_DEMO_BASS_CHANNELS,
                         FW_WORDS("--room", demo->room, "--layout", "2.2", "--drift", "60"),
                         error)) {
        return false;
    }
    const bool shown = choose(studio, "/measure/wake", "0", error) &&
                       set_freewheel(studio, "1", error) &&
                       measure_and_design(studio, demo, error) &&
                       fw_demo_bass_compare(studio, demo->positions, seats, error);
    /* A freewheeling server takes long to let its clients go. */
    set_freewheel(studio, "0", NULL);
    return shown;
}

/** Finds a bad room before anything has started. */
static bool count_positions(Demo *demo, FwError *error)
{
    FwRoom room;
    if (!demo->room[0]) {
        snprintf(demo->room, sizeof demo->room, "%s", demo->bass ? "lounge" : "built-in");
    }
    if (!fw_room_load(demo->room, &room, error)) {
        return false;
    }
    demo->positions = (int)fw_min_size((size_t)demo->positions, room.positions);
    demo->seats = (int)room.positions;
    fw_room_free(&room);
    return true;
}

static int run(int count, char **words)
{
    Demo demo = {.positions = 5, .channels = 1, .output = "flatwave-demo"};
    const FwOptionGroup groups[] = {{.settings = settings, .values = &demo}, {0}};
    if (fw_arguments_parse(&fw_command_demo, groups, count, words) != 0) {
        return fw_command_misuse(&fw_command_demo, "\"%s\" is no option", words[0]);
    }
    if (demo.bass && demo.levels) {
        return fw_command_misuse(&fw_command_demo, "give --bass or --levels, not both");
    }
    FwError error;
    if (!count_positions(&demo, &error)) {
        return fw_command_fail(&error);
    }
    fputs("Starting a private JACK server, the simulator and the daemon\n", stderr);
    FwStudio studio = {0};
    const bool succeeded = (demo.levels ? fw_demo_levels(&studio, &error)
                            : demo.bass ? correct_bass(&studio, &demo, &error)
                                        : correct_room(&studio, &demo, &error)) &&
                           fw_studio_keep_results(&studio, demo.output, &error);
    fw_studio_stop(&studio);
    if (!succeeded) {
        return fw_command_fail(&error);
    }
    printf("The report is %s/report.html, and the profile %s/profile.json\n", demo.output,
           demo.output);
    return FW_EXIT_OK;
}

const FwCommand fw_command_demo = {
    .name = "demo",
    .summary = "measure, correct and verify a simulated room, live",
    .usage = "[--room DIR] [OPTION]...",
    .details =
        "Starts a private JACK server, the simulator and the daemon. Measures the room over\n"
        "OSC, designs, applies and verifies a correction, and stops all it started. It makes\n"
        "no sound, and leaves your own server, daemon and state alone.",
    .example = "flatwave demo --room my-room/ --target flat",
    .run = run,
};
