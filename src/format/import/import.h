/* Other tools' filters as profiles, at exactly their own gain. */
#pragma once

#include "engine/profile/profile.h"
#include "format/detect.h"
#include "format/import/options.h"

extern const FwSetting fw_import_settings[];

/** Tells the kind of file by its content. Files that it names are looked for beside it. */
FwProfile *fw_import(const char *path, const FwImportOptions *options, FwError *error);
FwProfile *fw_import_source(const FwSource *source, const FwImportOptions *options, FwError *error);

/** Each channel of `taps` as the FIR filter of one output. */
FwProfile *fw_import_taps(const FwAudio *taps, FwError *error);
