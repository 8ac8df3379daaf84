/* Finding the room that --room names. */
#pragma once

#include "sim/room.h"

/**
 * A room that needs no files, one audio file, or a folder of them with one for each position in
 * the order of their names. Folders speaker_1/, speaker_2/ and so on give each loudspeaker its own.
 * A folder that has design/ in it stands for that.
 */
bool fw_room_load(const char *name, FwRoom *room, FwError *error);
