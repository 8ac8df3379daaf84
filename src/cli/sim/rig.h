/* The simulator's settings, and the two ways to run it: under JACK, or on files. */
#pragma once

#include "sim/simulator.h"

typedef struct FwRig {
    char name[FW_TEXT_SIZE];
    char daemon[FW_TEXT_SIZE]; /**< The JACK client to link to. */
    bool connect;
    int speakers;
    int port;
    FwAcoustics acoustics;
    FwMicrophoneSettings microphone;
    FwRoom room;
    bool freewheel; /**< The JACK server is to run as fast as it can. */
} FwRig;

/** A simulator with all of the rig's settings. */
FwSimulator *fw_rig_simulator(const FwRig *rig, const FwSimulatorShape *shape, FwError *error);

/** Runs until SIGINT or SIGTERM, through any restarts of the server. */
bool fw_rig_run_live(FwRig *rig, FwError *error);

/** Each channel of the input is a loudspeaker. The output is longer by the room's decay. */
bool fw_rig_run_files(const FwRig *rig, const char *input_path, const char *output_path,
                      FwError *error);
