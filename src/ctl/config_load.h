/* Putting a configuration together: defaults, then an INI file, then the command line. */
#pragma once

#include "ctl/config.h"

typedef struct FwConfigOverride {
    const FwSetting *setting;
    char value[FW_TEXT_SIZE];
} FwConfigOverride;

/** All that is needed to read the configuration again. */
typedef struct FwConfigSource {
    char path[FW_TEXT_SIZE]; /**< Empty for the usual place, where there need be no file. */
    FwConfigOverride *overrides;
    size_t override_count;
} FwConfigSource;

/** A failure leaves nothing to free. */
bool fw_config_load(const FwConfigSource *source, FwConfig *config, FwError *error);
