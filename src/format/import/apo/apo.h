/* Equalizer APO's configuration language, of which REW's filter settings and AutoEq's are parts. */
#pragma once

#include "format/import/importer.h"

/**
 * Reads to the end, so that every line that cannot be imported is named, and then fails if there
 * was one: a filter with a part left out is another filter.
 */
FwImporter fw_apo_import;
