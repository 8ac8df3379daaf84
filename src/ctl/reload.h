/* Taking up a changed configuration while the daemon runs. */
#pragma once

#include "ctl/config_load.h"
#include "ctl/job/job.h"
#include "ctl/net/network.h"

/** All of these outlive a reload. */
typedef struct FwReloadParts {
    const FwConfigSource *source;
    FwConfig *config;
    const FwParameters *parameters;
    FwValues *values;
    FwTasks *tasks;
    FwActiveProfile *profile;
    FwStream *stream;
    FwJobs *jobs;
    FwNetwork *network;
    void (*reloaded)(void *context); /**< The configuration and the values have changed. */
    void *context;
} FwReloadParts;

/** A faulty file changes nothing, and nor does one that only a restart can follow. */
void fw_reload(const FwReloadParts *parts);
