/* When the values is stored: once it has come to rest, and never on each step of a fader. */
#pragma once

#include "ctl/state/crash_mirror.h"
#include "ctl/state/settings.h"

typedef struct FwKeeper {
    FwSettingsStore *store;
    FwCrashMirror *recall;
    double unsaved_since_s; /**< 0 if nothing has changed since the last save. */
    bool failing;
} FwKeeper;

/** Fills the values with what was stored. */
bool fw_keeper_open(FwDaemon *daemon, FwError *error);

/** After any change to a stored value. */
void fw_keeper_note(FwDaemon *daemon);

/** Queues a save now, if anything has changed. */
void fw_keeper_save(FwDaemon *daemon);

/** Only once the errands have ended. */
void fw_keeper_close(FwKeeper *keeper);
