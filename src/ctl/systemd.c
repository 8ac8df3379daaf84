#include "ctl/systemd.h"

#include "ctl/daemon.h"

#include <malloc.h>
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

/** Waiting for a device is healthy. An audio thread that should be running and is not, is not. */
static void feed_watchdog(void *context)
{
    FwDaemon *daemon = context;
    uint64_t timeout_us;
    if (sd_watchdog_enabled(false, &timeout_us) <= 0) {
        return;
    }
    const FwPlayer *player = &daemon->player;
    const uint64_t frames = player->running ? fw_callback_counts(player->callback).frames : 0;
    if (!player->running || frames != daemon->watched_frames) {
        const char *reason = daemon->values.status.reason;
        sd_notifyf(false, "WATCHDOG=1\nSTATUS=%s", reason[0] ? reason : "running");
    }
    daemon->watched_frames = frames;
    fw_loop_after(daemon->loop, 1e-6 * (double)timeout_us / FEEDS_PER_TIMEOUT, feed_watchdog,
                  daemon);
}

void fw_systemd_ready(FwDaemon *daemon)
{
    sd_notify(false, "READY=1");
    feed_watchdog(daemon);
}

void fw_systemd_stopping(void)
{
    sd_notify(false, "STOPPING=1");
}
