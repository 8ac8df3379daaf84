/* The .cfg files of Convolver, which Roon and JRiver read and Acourate and Audiolense write. */
#pragma once

#include "format/import/importer.h"

/** Where the files that a .cfg names come from: the disk, or an archive. */
typedef struct FwFileStore {
    bool (*read)(void *context, const char *written, FwNamedFile *file, FwError *error);
    void *context;
} FwFileStore;

FwProfile *fw_cfg_read(const FwText *text, FwFileStore store, FwError *error);

FwImporter fw_cfg_import;
