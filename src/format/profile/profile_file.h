/* Profiles as JSON text. fw_profile_load() and fw_profile_save() are in <flatwave/profile.h>. */
#pragma once

#include "base/file.h"
#include "engine/profile/profile.h"

enum {
    /** Above what FW_MAX_CHANNELS filters of FW_MAX_TAPS take. */
    FW_MAX_PROFILE_BYTES = 512 << 20,
};

/** Whether the text starts as a JSON object does, so that it is a profile if it is anything. */
bool fw_profile_is_likely(const char *text, size_t size);

FwProfile *fw_profile_parse(const char *text, size_t size, FwError *error);
bool fw_profile_print(const FwProfile *profile, FwBytes *text, FwError *error);
