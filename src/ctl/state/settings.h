/* The stored values: settings.json, and an equal copy that stands in if it is damaged. */
#pragma once

#include "ctl/api/parameter.h"

enum {
    FW_SETTINGS_VERSION = 1
};

typedef struct FwSettingsStore FwSettingsStore;

/**
 * Reads the stored values into `values`, dropping any that is bad, and mutes if all are lost. Fails
 * only on a newer version. `repair` tells whether they should be saved again soon.
 */
FwSettingsStore *fw_settings_open(const char *state, const FwParameters *parameters,
                                  FwValues *values, bool *repair, FwError *error);
void fw_settings_close(FwSettingsStore *store);

/** Keeps what differs from `defaults`, so that all else follows the configuration. */
bool fw_settings_save(FwSettingsStore *store, const FwValues *values, const FwValues *defaults,
                      FwError *error);
