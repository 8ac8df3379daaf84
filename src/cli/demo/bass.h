/* `flatwave demo --bass`: two loudspeakers and two subwoofers, heard seat by seat. */
#pragma once

#include "cli/demo/studio.h"

/** The daemon's configuration for it. */
extern const char fw_demo_bass_configuration[];

enum {
    FW_DEMO_BASS_CHANNELS = 4,
    FW_DEMO_MOST_SEATS = 9,
};

/** Once the first `measured` seats have been designed from, listens at all `seats`. */
bool fw_demo_bass_compare(FwStudio *studio, int measured, int seats, FwError *error);
