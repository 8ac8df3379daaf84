/* Sets of outputs or inputs, and the lists in which users write them. */
#pragma once

#include "base/error.h"
#include "base/numbers.h"
#include "base/setting.h"

#include <stdint.h>

/** In place of an input or an output. */
#define FW_NONE SIZE_MAX

/** Bit n stands for channel n, counting from 0. */
typedef uint64_t FwSet;
_Static_assert(FW_MAX_CHANNELS <= 64, "a set has a bit for each channel");

static inline FwSet fw_set_of(size_t channel)
{
    return channel == FW_NONE ? 0 : (FwSet)1 << channel;
}

static inline bool fw_set_has(FwSet set, size_t channel)
{
    return (set & fw_set_of(channel)) != 0;
}

static inline size_t fw_set_count(FwSet set)
{
    return (size_t)__builtin_popcountll(set);
}

static inline size_t fw_set_first(FwSet set)
{
    return set ? (size_t)__builtin_ctzll(set) : FW_NONE;
}

/** Runs with each member in rising order. */
#define FW_EACH(member, set)                                     \
    for (size_t member = fw_set_first(set); (member) != FW_NONE; \
         (member) = fw_set_first((set) & (~(FwSet)1 << (member))))

/** Reads "3,4", or for none "none", "0" or nothing. Users count from 1, up to `count`. */
bool fw_set_parse(const char *text, size_t count, FwSet *set, FwError *error);
void fw_set_format(FwSet set, char text[FW_TEXT_SIZE]);

/** Reads "1+2,4+5" or "none" into each output's counterpart, or FW_NONE. */
bool fw_pairs_parse(const char *text, size_t count, size_t pairs[FW_MAX_CHANNELS], FwError *error);
