#include "cli/arguments.h"
#include "cli/sim/rig.h"
#include "cli/sim/room_folder.h"
#include "sim/cabinets.h"

#include <stdint.h>

static const FwSetting rig_settings[] = {
    {"name", FW_SETTING_TEXT, offsetof(FwRig, name), "NAME", .help = "the JACK client's name"},
    {"daemon", FW_SETTING_TEXT, offsetof(FwRig, daemon), "NAME",
     .help = "the JACK client that plays and listens"},
    {"connect", FW_SETTING_SWITCH, offsetof(FwRig, connect),
     .help = "link to its outputs and its microphone port"},
    {"channels", FW_SETTING_INTEGER, offsetof(FwRig, speakers), NULL,
     "how many loudspeakers; auto follows the room's folders or the layout, or is 2", .low = 1,
     .high = FW_SIM_MAX_SPEAKERS, .automatic = true},
    {"port", FW_SETTING_INTEGER, offsetof(FwRig, port), NULL, "the OSC port, on loopback", .low = 1,
     .high = UINT16_MAX},
    {0},
};

static bool load_room(FwRig *rig, FwError *error)
{
    FwCabinets cabinets;
    if (!fw_cabinets_parse(&rig->acoustics, &cabinets, error) ||
        !fw_room_load(rig->acoustics.room, &rig->room, error)) {
        return false;
    }
    const size_t known = rig->room.speakers > 0 ? rig->room.speakers : cabinets.count;
    if (rig->speakers == 0) {
        rig->speakers = known > 0 ? (int)known : 2;
    }
    return fw_room_check(&rig->room, &rig->acoustics, (size_t)rig->speakers, error);
}

static int run(int count, char **words)
{
    FwRig rig = {
        .name = "flatwave-sim",
        .daemon = "flatwave",
        .connect = true,
        .port = 7780,
        .acoustics = fw_acoustics_defaults(),
        .microphone = fw_microphone_defaults(),
    };
    const FwOptionGroup groups[] = {
        {.settings = rig_settings, .values = &rig},
        {.settings = fw_acoustics_settings, .values = &rig.acoustics},
        {.settings = fw_microphone_settings, .values = &rig.microphone},
        {0},
    };
    const int files = fw_arguments_parse(&fw_command_sim, groups, count, words);
    if (files != 0 && files != 2) {
        return fw_command_misuse(&fw_command_sim, "give both IN.wav and OUT.wav, or neither");
    }
    FwError error;
    const bool succeeded =
        load_room(&rig, &error) && (files ? fw_rig_run_files(&rig, words[0], words[1], &error)
                                          : fw_rig_run_live(&rig, &error));
    fw_room_free(&rig.room);
    return succeeded ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_sim = {
    .name = "sim",
    .summary = "simulate loudspeakers, a room and a microphone",
    .usage = "[--room DIR] [OPTION]... [IN.wav OUT.wav]",
    .details =
        "Plays loudspeakers in a room into a microphone, as a JACK client that links itself\n"
        "to the daemon. Each option from --room on is also the OSC address /sim/NAME.\n"
        "Given two files, it plays the first and records the second, without JACK.",
    .example = "flatwave sim --room lounge --layout 2.2 --drift 100 &\n  flatwave ctl --port 7780 "
               "/sim/position 3",
    .run = run,
};
