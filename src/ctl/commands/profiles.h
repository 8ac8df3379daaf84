/* Changing the profile: the chores behind /profile/. */
#pragma once

#include "ctl/audio/active_profile.h"
#include "ctl/chore.h"

/** A chore that may change what the selector plays. */
typedef struct FwActiveProfileChore {
    FwChore chore;
    bool (*change)(struct FwActiveProfileChore *chore, FwError *error);
    FwChoreDone *then;            /**< With none, a failure is reported as an error. */
    FwActiveProfileStatus status; /**< Afterwards. Its pointers are not the loop's to follow. */
} FwActiveProfileChore;

/** Fills in the chore's `work` and `done`, which also bring the status up to date. */
FwActiveProfileChore fw_active_profile_chore(FwDaemon *daemon,
                                             bool (*change)(FwActiveProfileChore *, FwError *),
                                             FwChoreDone *then);

/* Changes that both clients and jobs ask for. */
bool fw_change_undo(FwActiveProfileChore *chore, FwError *error);
bool fw_change_end_audition(FwActiveProfileChore *chore, FwError *error);
