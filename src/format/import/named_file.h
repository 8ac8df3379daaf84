/* Finding and reading the files that a configuration names, often by another machine's paths. */
#pragma once

#include "base/file.h"
#include "base/memory.h"

#include <stdint.h>

/** What one import has read so far. Start it zeroed. */
typedef struct FwNamedFiles {
    uint64_t bytes_read;
    struct FwGuessedPath *guesses;
    FwScratch scratch;
} FwNamedFiles;

void fw_named_files_free(FwNamedFiles *files);

typedef struct FwNamedFile {
    char path[PATH_MAX];
    FwBytes bytes;
} FwNamedFile;

/**
 * Looks for `written` from the folder of `beside`, with either slash and in any letter case. If it
 * is not there, ever fewer of the path's last parts are tried, and where it was found is said.
 * `beside` is NULL for a configuration that is not on disk, which may name no files.
 */
bool fw_named_file_read(FwNamedFiles *files, const char *beside, const char *written,
                        FwNamedFile *file, FwError *error);

/** Copies a path without its quotes, and with Unix's slashes. */
void fw_path_respell(const char *written, char path[PATH_MAX]);
