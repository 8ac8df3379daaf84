/* The copy of the configuration's safeguards, which stands in for a file that is gone or empty. */
#pragma once

#include "ctl/config_load.h"

/** `text` is an FwConfig's `safeguards`. With none, the copy is deleted. */
bool fw_safeguards_save(const char *state, const char *text, FwError *error);

/** The layout that the copy holds; NULL if there is no good copy. */
FwLayout *fw_safeguards_layout(const char *state);

/** fw_config_load() for a daemon that starts. `lost` tells that it needed a copy that is bad. */
bool fw_safeguards_load_config(const FwConfigSource *source, FwConfig *config, bool *lost,
                               FwError *error);
