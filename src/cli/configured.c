#include "cli/configured.h"

#include "base/log.h"

FwProfile *fw_configured_profile(const FwProfile *profile, double rate_hz,
                                 const FwConfigSource *source, const char *done, FwError *error)
{
    FwConfig config;
    if (!fw_config_load(source, &config, error)) {
        return NULL;
    }
    FwProfile *laid = fw_layout_apply(config.layout, profile, rate_hz, (size_t)config.host.inputs,
                                      (size_t)config.channels, error);
    for (int n = 0; n < config.channels; n++) {
        if (fw_output_limits_exist(&config.limits[n])) {
            fw_log_warning("output %d's limits are not %s", n + 1, done);
        }
    }
    fw_config_free(&config);
    return laid;
}
