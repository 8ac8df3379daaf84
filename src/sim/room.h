/* The responses from each loudspeaker to each position of the microphone. */
#pragma once

#include "base/audio.h"
#include "sim/settings.h"

typedef enum FwRoomKind {
    FW_ROOM_BUILT_IN,
    FW_ROOM_ANECHOIC, /**< The built-in loudspeakers, without the walls. */
    FW_ROOM_NONE,     /**< A wire. */
    FW_ROOM_LOUNGE,
    FW_ROOM_MEASURED,
} FwRoomKind;

/** A zeroed one may be freed. */
typedef struct FwRoom {
    FwRoomKind kind;
    size_t positions;

    /** How many have responses of their own. With 0, a file's channels serve them in turn. */
    size_t speakers;
    FwAudio *measured; /**< By loudspeaker and then by position, at any rate. */
    size_t file_count;
    double normal_gain;
} FwRoom;

/** False if `name` is none of the rooms that need no files. */
bool fw_room_by_name(const char *name, FwRoom *room);
void fw_room_free(FwRoom *room);

/** One gain for all of a room's files, so that loudspeakers and positions keep their levels. */
double fw_room_find_normal_gain(const FwRoom *room);

/** The linear part of `acoustics` for one loudspeaker, counted from 0, but for the latency. */
bool fw_room_response(const FwRoom *room, const FwAcoustics *acoustics, size_t speaker,
                      double rate_hz, FwAudio *response, FwError *error);

bool fw_room_has_position(const FwRoom *room, int position, FwError *error);

/** Whether fw_room_response() will work for that many loudspeakers. */
bool fw_room_check(const FwRoom *room, const FwAcoustics *acoustics, size_t speakers,
                   FwError *error);
