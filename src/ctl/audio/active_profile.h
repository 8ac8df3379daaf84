/*
 * Which profile is active, kept in step with the stored history. Only tasks use it. A change that
 * cannot be played changes nothing.
 */
#pragma once

#include "ctl/audio/gate.h"
#include "ctl/state/folder.h"

typedef struct FwActiveProfile FwActiveProfile;

typedef struct FwProfileStatus {
    char name[FW_NAME_SIZE];
    FwFilePath path; /**< Where the active profile is stored; empty if it is not. */
    double peak_gain_db;
    FwGateStatus gate;
    bool can_undo;
    bool can_redo;
    bool comparing;
    bool silent; /**< The engine has no profile that it can play. */
} FwProfileStatus;

/** Called after each attempt at a change, on the thread that made it. */
typedef void FwProfileListener(void *context, const FwProfileStatus *status);

/**
 * Takes up the newest good profile of the history, and then the configured one. `lost` tells that
 * damage has left it unknown what is safe to play. Fails on a profile from a newer version.
 */
FwActiveProfile *fw_active_profile_new(const FwConfig *config, FwMixer *mixer,
                                       FwProfileListener *listener, void *context, bool *lost,
                                       FwError *error);
void fw_active_profile_free(FwActiveProfile *active);

/** If the profile that is playing does not suit the new configuration, the old one stays. */
bool fw_active_profile_reconfigure(FwActiveProfile *active, const FwConfig *config, FwError *error);

/** Plays on this engine from now on, or on none. */
bool fw_active_profile_set_engine(FwActiveProfile *active, FwEngine *engine, double rate_hz,
                                  FwError *error);

/** Converts it to one more of these rates, so that a change to that rate need not wait. */
void fw_active_profile_convert_ahead(FwActiveProfile *active, FwRateSet rates);

/** Forgets the high-pass that the output has played behind. */
bool fw_active_profile_release(FwActiveProfile *active, size_t output, FwError *error);

/** Plays the profile in this file and makes it the active one. */
bool fw_active_profile_load(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error);

/** The active profile goes by `name` from then on. */
bool fw_active_profile_save(FwActiveProfile *active, const char *path, const char *name,
                            FwError *error);

bool fw_active_profile_undo(FwActiveProfile *active, FwError *error);
bool fw_active_profile_redo(FwActiveProfile *active, FwError *error);

/** These play something else for a while: a file, or the previous profile at the active's level. */
bool fw_active_profile_audition(FwActiveProfile *active, const char *path, FwError *error);
bool fw_active_profile_compare(FwActiveProfile *active, FwError *error);
bool fw_active_profile_end_audition(FwActiveProfile *active, FwError *error);

/* For a job. */

/** What a job starts from. It is good until the next change. */
typedef struct FwProfileView {
    const char *name;
    const FwBytes *text; /**< Empty if there is no profile. */
    const FwProtection *protection;
} FwProfileView;

/** Fails while the active profile cannot be read. */
bool fw_active_profile_view(const FwActiveProfile *active, FwProfileView *view, FwError *error);

/** Before each job, and after it. */
void fw_active_profile_forget_job(FwActiveProfile *active);

/** Until the job is forgotten, a restart takes back what it applies. */
void fw_active_profile_expect_trial(FwActiveProfile *active);

/** A load, unless a client has changed the profile since the job began: then it is only saved. */
bool fw_active_profile_apply(FwActiveProfile *active, const char *path, const char *name,
                             FwError *error);

typedef enum FwRollback {
    FW_ROLLBACK_NONE, /**< The job has applied nothing, or the old profile would not play. */
    FW_ROLLBACK_DONE,
    FW_ROLLBACK_REDOABLE, /**< The job's profile is in the history, as undone. */
} FwRollback;

/** Goes back to what was active when the job began, whatever the disk says. */
bool fw_active_profile_roll_back(FwActiveProfile *active, FwRollback *rollback, FwError *error);
