/* Files that are a FIR filter and nothing else. */
#pragma once

#include "base/audio.h"
#include "format/import/importer.h"

/** Each channel of `taps` as the FIR filter of one output. */
FwProfile *fw_import_taps(const FwAudio *taps, FwError *error);

/** The same for the file `name`. Nothing but zeros is refused. */
FwProfile *fw_taps_import(const FwAudio *taps, const char *name, FwError *error);

/** An audio file, or samples as text or raw. */
FwImporter fw_samples_import;

/** A curve is a filter only where AutoEq says so. A measurement played as one would be 80 dB up. */
FwImporter fw_curve_import;
