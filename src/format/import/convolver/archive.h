/* The files of a ZIP archive, read into memory. Nothing is unpacked, and no name leads outside. */
#pragma once

#include "format/import/named_file.h"

typedef struct FwArchive FwArchive;

/** Borrows both arguments. */
FwArchive *fw_archive_open(const FwBytes *bytes, const char *name, FwError *error);
void fw_archive_close(FwArchive *archive);

/** Folders, hidden files and what macOS adds are not counted. */
size_t fw_archive_count(const FwArchive *archive);
const char *fw_archive_name(const FwArchive *archive, size_t index);

bool fw_archive_read(FwArchive *archive, size_t index, FwNamedFile *file, FwError *error);

/** Looks for the file that the one at index `beside` calls `written`, as on a disk. */
bool fw_archive_find(FwArchive *archive, size_t beside, const char *written, size_t *index,
                     FwError *error);
