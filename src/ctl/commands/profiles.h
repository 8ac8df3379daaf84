/* Changing the profile: the chores behind /profile/. */
#pragma once

#include "ctl/audio/active_profile.h"
#include "ctl/chore.h"

/** A chore that may change what the selector plays. */
typedef struct FwSelectorChore {
    FwChore chore;
    bool (*change)(struct FwSelectorChore *chore, FwError *error);
    FwChoreDone *then;       /**< With none, a failure is reported as an error. */
    FwSelectorStatus status; /**< Afterwards. Its pointers are not the loop's to follow. */
} FwSelectorChore;

/** Fills in the chore's `work` and `done`, which also bring the status up to date. */
FwSelectorChore fw_selector_chore(FwDaemon *daemon, bool (*change)(FwSelectorChore *, FwError *),
                                  FwChoreDone *then);

/* Changes that both clients and jobs ask for. */
bool fw_change_undo(FwSelectorChore *chore, FwError *error);
bool fw_change_end_audition(FwSelectorChore *chore, FwError *error);
