/* Taking up a changed configuration while the daemon runs. */
#pragma once

#include "ctl/api/parameter.h"

/** A faulty file changes nothing, and nor does one that only a restart can follow. */
void fw_reload(FwDaemon *daemon);

/** Shows the configured caps and channels in the status. */
void fw_reload_show_limits(FwDaemon *daemon);
