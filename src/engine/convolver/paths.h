/* The filters that a convolver is given. */
#pragma once

#include "base/numbers.h"

#include <stddef.h>

enum {
    /** A filter of FW_MAX_TAPS grows when it is converted to a higher rate. */
    FW_MAX_CONVOLVER_TAPS = 16 * FW_MAX_TAPS
};

typedef struct FwFir {
    const float *taps;
    size_t count;
} FwFir;
