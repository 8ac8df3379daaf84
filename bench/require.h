/* A benchmark has no use for a result that is only partly there. */
#pragma once

#include "base/log.h"

#include <stdlib.h>

static inline void require(bool succeeded, const FwError *error)
{
    if (!succeeded) {
        fw_log_error("%s", error->message);
        exit(EXIT_FAILURE);
    }
}
