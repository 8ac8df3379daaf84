/* A room's modes: the low frequencies that ring on, and for how long. */
#pragma once

#include "measure/acoustics/impulse.h"

enum {
    FW_MOST_MODES = 12
};

typedef struct FwRoomMode {
    double hz;
    double decay_seconds; /**< To fall by 60 dB. */
    double level_db;      /**< Of its ringing, against the strongest mode's. */
} FwRoomMode;

/** The strongest, by rising frequency. All figures are finite. */
typedef struct FwRoomModes {
    size_t count;
    FwRoomMode modes[FW_MOST_MODES];
} FwRoomModes;

/**
 * From 18 to 250 Hz, in the responses' summed power, as a mode that one place misses shows at
 * another. Modes less than 4 Hz apart count as one. A steady tone, such as hum, is none.
 */
FwRoomModes fw_room_modes(const FwImpulse *impulses, size_t count);
