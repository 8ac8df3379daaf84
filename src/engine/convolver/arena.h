/*
 * Memory for the audio path that is released all at once.
 *
 * Between callbacks the processor forgets its pages, and looks each one up again. What a callback
 * touches is therefore packed onto a few huge pages.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct FwArena FwArena;

/** If not `packed`, each request is an allocation of its own. NULL if memory runs out. */
FwArena *fw_arena_new(bool packed);
void fw_arena_free(FwArena *arena);

/** As fw_realtime_allocate(). */
void *fw_arena_take(FwArena *arena, size_t bytes);

#define FW_ARENA_NEW(arena, type, count) ((type *)fw_arena_take(arena, (count) * sizeof(type)))
