/* Other tools' filters and whole set-ups as profiles, at exactly their own gain. */
#pragma once

#include "format/import/channel_files.h"
#include "format/import/importer.h"

extern const FwSetting fw_import_settings[];

/**
 * Tells the kind of file by its content. Files that it names are looked for beside it. Filters that
 * act as crossovers get that role. `devices`, which may be NULL, gets the ones that the file names.
 */
FwProfile *fw_import(const char *path, const FwImportOptions *options, FwDevices *devices,
                     FwError *error);
FwProfile *fw_import_source(const FwSource *source, const FwImportOptions *options,
                            FwDevices *devices, FwError *error);

/** The same for one file or more, each of which is one channel's filter. */
FwProfile *fw_import_channels(const FwChannelFile *files, size_t count,
                              const FwImportOptions *options, FwError *error);
