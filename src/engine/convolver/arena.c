#include "engine/convolver/arena.h"

#include "engine/realtime.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
    LINE_BYTES = 64,
    HUGE_PAGE_BYTES = 2 << 20,
    /** In all arenas together. Beyond it, requests are allocations of their own. */
    MOST_SPARE_BYTES = 4 * HUGE_PAGE_BYTES,
};

/** Heads the memory that it describes. */
typedef struct Chunk {
    _Alignas(LINE_BYTES) struct Chunk *next;
    size_t bytes;
    size_t used_bytes;
} Chunk;

struct FwArena {
    bool packed;
    Chunk *shared;
    Chunk *single;
};

static atomic_size_t spare_bytes;

FwArena *fw_arena_new(bool packed)
{
    FwArena *arena = calloc(1, sizeof *arena);
    if (arena) {
        arena->packed = packed;
    }
    return arena;
}

static void free_chunks(Chunk *chunk)
{
    while (chunk) {
        Chunk *next = chunk->next;
        spare_bytes -= chunk->bytes - chunk->used_bytes;
        fw_realtime_unmap(chunk, chunk->bytes);
        chunk = next;
    }
}

void fw_arena_free(FwArena *arena)
{
    if (arena) {
        free_chunks(arena->shared);
        free_chunks(arena->single);
        free(arena);
    }
}

static size_t round_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

static Chunk *add_chunk(FwArena *arena, size_t wanted_bytes)
{
    const size_t least = sizeof(Chunk) + wanted_bytes;
    const size_t whole_pages = round_up(least, HUGE_PAGE_BYTES);
    const bool shared = arena->packed && spare_bytes + whole_pages - least <= MOST_SPARE_BYTES;
    const size_t bytes = shared ? whole_pages : least;
    Chunk *chunk = fw_realtime_map(bytes);
    if (chunk) {
        Chunk **list = shared ? &arena->shared : &arena->single;
        *chunk = (Chunk){*list, bytes, sizeof *chunk};
        *list = chunk;
        spare_bytes += bytes - sizeof *chunk;
    }
    return chunk;
}

void *fw_arena_take(FwArena *arena, size_t bytes)
{
    bytes = round_up(bytes, LINE_BYTES);
    Chunk *chunk = arena->shared;
    while (chunk && chunk->bytes - chunk->used_bytes < bytes) {
        chunk = chunk->next;
    }
    chunk = chunk ? chunk : add_chunk(arena, bytes);
    if (!chunk) {
        return NULL;
    }
    void *memory = (char *)chunk + chunk->used_bytes;
    chunk->used_bytes += bytes;
    spare_bytes -= bytes;
    return memory;
}
