/* The general settings of a BruteFIR configuration, which its structures depend on. */
#pragma once

#include "format/import/brutefir/tokens.h"
#include "format/import/importer.h"

typedef struct FwBrutefirSettings {
    FwImport *import;
    double rate_hz;
    bool length_is_known; /**< If not, there is one block that is long enough for any filter. */
    size_t block_frames;
    size_t block_count;
    size_t subsample_reach; /**< Half the length of the filters for subsample delays, or 0. */
    FwTokens equalisers;    /**< The block of the "eq" module. */
} FwBrutefirSettings;

FwBrutefirSettings fw_brutefir_settings(FwImport *import, FwTokens file);

/** For a structure that counts in blocks. */
void fw_brutefir_need_length(const FwBrutefirSettings *settings, FwTokens block);
