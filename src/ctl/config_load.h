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

/** The same, but if the file is missing or sets nothing, `safeguards` stands in unless NULL. */
bool fw_config_load_or_keep(const FwConfigSource *source, const char *safeguards, FwConfig *config,
                            FwError *error);

/** The state folder of a daemon whose file does not name one. */
void fw_config_find_state(const FwConfigSource *source, char state[FW_TEXT_SIZE]);

/** What to tell the user of a configuration that was kept; "" if it was not. */
const char *fw_config_warning(const FwConfig *config);
