/* OSC address patterns, at a bounded cost. */
#pragma once

#include "base/error.h"

enum {
    FW_PATTERN_MAX_WILDCARDS = 4
};

bool fw_is_pattern(const char *address);

/** Refuses brackets that do not close, and patterns that would be slow to match. */
bool fw_pattern_check(const char *pattern, FwError *error);

/** Takes a checked pattern. No wildcard reaches across a slash. */
bool fw_pattern_matches(const char *pattern, const char *address);
