/* Finding the filters of an imported profile that act as crossovers, and giving them that role. */
#pragma once

#include "engine/profile/profile.h"

#include <stdint.h>

/** Zeroed, crossovers are found by their response. */
typedef struct FwCrossoverChoice {
    bool is_given;
    uint64_t outputs; /**< One bit for each that has a crossover, whatever its response. */
} FwCrossoverChoice;

/** "auto" or nothing, "none", "all", or outputs such as "3,4". */
bool fw_crossover_choice_parse(const char *text, FwCrossoverChoice *choice, FwError *error);

/** All stages must be correction. Says what it marks, and what it leaves as a subsonic filter. */
bool fw_crossovers_mark(FwProfile *profile, FwCrossoverChoice choice, FwError *error);

/** Whether it was imported, and neither `import` nor the user has given any stage a role. */
bool fw_crossovers_are_unmarked(const FwProfile *profile);
