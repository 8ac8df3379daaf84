/* `flatwave export --format c31`: a profile as tables for the TMS320C31 firmware. */
#pragma once

#include "engine/profile/profile.h"

#include <stdio.h>

typedef struct FwC31Options {
    int rate_hz; /**< One of the board's two. 0 is the profile's if it is one, or else the usual. */
    int channel; /**< The output that the board plays, from 1. 0 is the first, with a warning. */
} FwC31Options;

/** Warns of all that is not mirrored, and prints the costs and the deviation to `report`. */
bool fw_c31_export(const FwProfile *profile, FwC31Options options, const char *path, FILE *report,
                   FwError *error);
