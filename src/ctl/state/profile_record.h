/* A profile with the text that it came from, and finding the newest good one in the history. */
#pragma once

#include "ctl/state/profile_history.h"
#include "engine/profile/profile.h"

/** Zeroed, it is no profile: sound passes through. */
typedef struct FwProfileRecord {
    char name[FW_NAME_SIZE];
    FwBytes text;
    FwProfile *profile;
} FwProfileRecord;

/** An empty path gives no profile. A failure leaves nothing to free. */
bool fw_profile_record_read(const char *path, const char *name, FwProfileRecord *record,
                            FwError *error);
void fw_profile_record_free(FwProfileRecord *record);

/** Whether both have a profile, of one name and one text. */
bool fw_profile_records_equal(const FwProfileRecord *a, const FwProfileRecord *b);

typedef enum FwRecovery {
    FW_RECOVERY_NEEDLESS,
    FW_RECOVERY_EARLIER,    /**< Damaged ones were set aside, and an earlier one was good. */
    FW_RECOVERY_NONE_LEFT,  /**< The same, but none was good. */
    FW_RECOVERY_STUCK,      /**< The newest is damaged, and cannot be set aside. */
    FW_RECOVERY_UNREADABLE, /**< The newest may well be whole. `error` says why it was not read. */
    FW_RECOVERY_NEWER,      /**< It is from a newer flatwave, as `error` says. */
} FwRecovery;

FwRecovery fw_profile_record_recover(const char *state, FwProfileRecord *record, FwError *error);
