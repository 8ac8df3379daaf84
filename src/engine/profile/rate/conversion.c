#include "engine/profile/rate/conversion.h"

#include <unistd.h>

bool fw_memory_limit_check(double bytes, const char *task, FwError *error)
{
    const double machine_bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return machine_bytes <= 0 || bytes <= machine_bytes / 2 ||
           FW_FAIL(error, FW_ERR_MEMORY,
                   "%s needs %.0f MB, over half of this machine's memory; use fewer taps or "
                   "channels, or a lower rate",
                   task, bytes / 1e6);
}
