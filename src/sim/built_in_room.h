/* Rectangular rooms that need no files, with the built-in loudspeakers in them. */
#pragma once

#include "base/audio.h"
#include "sim/cabinets.h"

enum {
    FW_BUILT_IN_POSITIONS = 9
};

typedef struct FwBuiltInRoom FwBuiltInRoom;

/** One seat in a well-damped room. */
extern const FwBuiltInRoom fw_listening_room;

/** A sofa in a room with solid walls, whose modes ring on. */
extern const FwBuiltInRoom fw_lounge;

/**
 * From one loudspeaker's input to a position, counted from 0, at 48 kHz and with the sound's time
 * of flight. With a `reverb_s` of 0 there are no walls.
 */
FwAudio fw_built_in_response(const FwBuiltInRoom *room, const FwSimSpeaker *speaker,
                             size_t position, double reverb_s);
