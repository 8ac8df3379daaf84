/* The responses from each loudspeaker to each position of the microphone. */
#pragma once

#include "base/audio.h"
#include "sim/settings.h"

typedef enum FwRoomKind {
    FW_ROOM_BUILT_IN,
    FW_ROOM_ANECHOIC, /**< The built-in loudspeakers, without the walls. */
    FW_ROOM_NONE,     /**< A wire. */
    FW_ROOM_MEASURED,
} FwRoomKind;

/** A zeroed one may be freed. */
typedef struct FwRoom {
    FwRoomKind kind;
    size_t positions;
    /** One for each position, at any rate. Its channels serve the loudspeakers in turn. */
    FwAudio *measured;
} FwRoom;

/** False if `name` is none of the rooms that need no files. */
bool fw_room_by_name(const char *name, FwRoom *room);
void fw_room_free(FwRoom *room);

/** The linear part of `acoustics` for one loudspeaker, counted from 0, but for the latency. */
bool fw_room_response(const FwRoom *room, const FwAcoustics *acoustics, size_t speaker,
                      double rate_hz, FwAudio *response, FwError *error);

bool fw_room_has_position(const FwRoom *room, int position, FwError *error);
