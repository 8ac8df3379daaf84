/* What the reader of another program's configuration is given, and what it tells besides. */
#pragma once

#include "format/detect.h"
#include "format/import/devices.h"
#include "format/import/named_file.h"
#include "format/import/options.h"

typedef struct FwImport {
    const FwSource *source;
    const FwImportOptions *options;
    FwNamedFiles files;
    FwDevices devices;
} FwImport;

typedef FwProfile *FwImporter(FwImport *import, FwError *error);

/** Reads a file that the source itself names. */
static inline bool fw_import_read(FwImport *import, const char *written, FwNamedFile *file,
                                  FwError *error)
{
    const char *beside = import->source->is_on_disk ? import->source->name : NULL;
    return fw_named_file_read(&import->files, beside, written, file, error);
}

/** Ends the refusal of something that holds the level down. */
#define FW_DYNAMICS_ADVICE                                                                        \
    "may protect a loudspeaker, and has no equal in a profile; give the outputs a peak-limit or " \
    "an rms-limit in the configuration, and import with --drop-dynamics"
