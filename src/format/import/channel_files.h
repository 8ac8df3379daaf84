/* One profile from filters that were saved apart, a file or more for each channel. */
#pragma once

#include "engine/profile/profile.h"

typedef struct FwChannelFile {
    const char *path;
    size_t channel; /**< From 0. */
} FwChannelFile;

/**
 * `profiles` are what the files hold. Those of one channel run one after another, and a channel
 * with none passes unchanged.
 */
FwProfile *fw_channel_files_join(const FwChannelFile *files, FwProfile *const *profiles,
                                 size_t count, FwError *error);
