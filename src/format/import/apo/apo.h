/* Equalizer APO's configuration language, of which REW's filter settings and AutoEq's are parts. */
#pragma once

#include "engine/profile/profile.h"
#include "format/detect.h"
#include "format/import/options.h"

/**
 * Reads to the end, so that every line that cannot be imported is named, and then fails if there
 * was one: a filter with a part left out is another filter.
 */
FwProfile *fw_apo_import(const FwSource *source, const FwImportOptions *options, double rate_hz,
                         FwError *error);
