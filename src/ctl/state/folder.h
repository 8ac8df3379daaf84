/* The state folder: one daemon's own, with the names of all that is kept in it. */
#pragma once

#include "base/file.h"

#include <dirent.h>

enum {
    FW_NAME_SIZE = 96
};

#define FW_PROFILES_FOLDER "profiles"
#define FW_TARGETS_FOLDER "targets"
#define FW_HISTORY_FOLDER "history"
#define FW_CALIBRATION_FOLDER "calibration"
#define FW_TAKES_FOLDER "measurements"
#define FW_EARLIER_TAKES_FOLDER "measurements.earlier"
#define FW_VERIFICATION_FOLDER "verification"
#define FW_PROTECTION_FOLDER "protection"
#define FW_ELSEWHERE_FOLDER "elsewhere"
#define FW_SAFEGUARDS_FILE "safeguards.ini"
#define FW_REPORT_FILE "report.html"
#define FW_SOCKET_FILE "control.sock"

/** Small enough to return, and to use within one expression: `fw_file_path(...).text`. */
typedef struct FwFilePath {
    char text[PATH_MAX];
} FwFilePath;

FwFilePath fw_file_path(const char *format, ...) FW_PRINTF(1);

/** Makes and locks the folder, and clears drafts away. Gives the lock's descriptor, or -1. */
int fw_state_claim(const char *state, FwError *error);

/** A client may name things in the folder, but never a path. */
bool fw_name_check(const char *name, FwError *error);

/** The names in a folder, in natural order, without hidden files and drafts. */
typedef struct FwListing {
    struct dirent **entries;
    size_t count;
} FwListing;

/** A folder that does not exist passes. */
bool fw_folder_check_readable(const char *folder, FwError *error);

/** A folder that cannot be read is empty. */
FwListing fw_listing_read(const char *folder);
void fw_listing_free(FwListing *listing);

/** Renames, and makes that last. */
bool fw_state_rename(const char *from, const char *to, FwError *error);

/** Deletes a folder and all in it, if it exists. */
bool fw_state_delete(const char *folder, FwError *error);

/** Gives a damaged file a second name that nothing else has or will get. */
bool fw_state_set_aside(const char *path, FwError *error);
