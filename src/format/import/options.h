/* What the user says about a file that is to be imported. */
#pragma once

#include "base/setting.h"

/** All zero is the default. */
typedef struct FwImportOptions {
    double rate_hz;            /**< Of the profile, and of a file that states none. */
    int sample_format;         /**< An FwRawFormat, for raw samples. */
    char device[FW_TEXT_SIZE]; /**< Picks among the Device sections of Equalizer APO. */
} FwImportOptions;
