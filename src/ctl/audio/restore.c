#include "ctl/audio/restore.h"

#include "base/log.h"

#include <string.h>

static bool load_configured(FwActiveProfile *active, const char *path, FwError *error)
{
    const char *file = basename(path);
    const char *ending = strrchr(file, '.');
    char name[FW_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(ending ? (size_t)(ending - file) : strlen(file)),
             file);
    const bool named = fw_name_check(name, NULL);
    if (fw_active_profile_load(active, path, named ? name : "configured", error)) {
        return true;
    }
    /* It may be playing although the disk would not keep it. */
    if (fw_active_profile_status(active).unstored) {
        fw_log_error("%s", error->message);
        return true;
    }
    return false;
}

FwActiveProfile *fw_active_profile_restore(const FwConfig *config, FwProfileListener *listener,
                                           void *context, bool *lost, FwError *error)
{
    FwActiveProfile *active = fw_active_profile_new(config->state, listener, context, lost, error);
    FwLayout *layout = active ? fw_layout_copy(config->layout, error) : NULL;
    if (!layout ||
        !fw_active_profile_set_layout(active, layout, (size_t)config->host.inputs,
                                      (size_t)config->host.outputs, error) ||
        (config->profile[0] && !load_configured(active, config->profile, error))) {
        fw_active_profile_free(active);
        return NULL;
    }
    *lost &= !config->profile[0];
    return active;
}
