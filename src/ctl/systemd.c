#include "ctl/systemd.h"

#include <malloc.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <systemd/sd-daemon.h>

enum {
    FEEDS_PER_TIMEOUT = 4,
    MAPPED_FROM_BYTES = 128 << 10,
};

void fw_systemd_tend_memory(void)
{
    /* Otherwise glibc raises this threshold, and keeps what building a long filter has freed. */
    mallopt(M_MMAP_THRESHOLD, MAPPED_FROM_BYTES);

    /* Under a finite limit, locking all future memory would make a large profile fail to load. */
    struct rlimit limit;
    if (getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY) {
        mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT);
    }
}

void fw_systemd_ready(void)
{
    sd_notify(false, "READY=1");
}

void fw_systemd_stopping(void)
{
    sd_notify(false, "STOPPING=1");
}

double fw_systemd_watchdog_interval_s(void)
{
    uint64_t timeout_us;
    return sd_watchdog_enabled(false, &timeout_us) > 0
               ? 1e-6 * (double)timeout_us / FEEDS_PER_TIMEOUT
               : 0;
}

void fw_systemd_feed_watchdog(const char *status)
{
    sd_notifyf(false, "WATCHDOG=1\nSTATUS=%s", status);
}
