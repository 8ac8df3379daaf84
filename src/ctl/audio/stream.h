/* Keeps the sound going: waits for the server or the card, and starts afresh whenever it is lost.
 */
#pragma once

#include "ctl/api/parameter.h"
#include "ctl/audio/callback.h"

typedef struct FwPlayer {
    FwHost *host;
    FwEngine *engine;
    FwCallback *callback;
    bool running;  /**< The host is calling the callback. */
    bool starting; /**< An errand is building the engine for the host. */
    bool outdated; /**< That engine is for settings that have changed since. */

    /* Counts from the hosts and engines before this one. */
    uint64_t earlier_xruns;
    FwEngineCounts earlier_counts;
    FwCallbackCounts last_counts; /**< When the load was last worked out. */
} FwPlayer;

void fw_player_start(FwDaemon *daemon);

/** Closes the host, as if it had been lost for this reason. Tries again unless the daemon stops. */
void fw_player_restart(FwDaemon *daemon, const char *reason);

/** Brings the status, and the latency that the host reports, up to date. */
void fw_player_refresh_status(FwDaemon *daemon);

/** About once a second. */
void fw_player_tidy(FwDaemon *daemon);
