/* The filters that a convolver is given. */
#pragma once

#include "base/error.h"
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

/** `input` and `output` are indices into the arrays of buffers that each call is given. */
typedef struct FwFirPath {
    size_t input;
    size_t output;
    FwFir fir;
} FwFirPath;

/** The taps are finite, and number from 1 to FW_MAX_CONVOLVER_TAPS. */
bool fw_taps_check(FwFir fir, FwError *error);

/** How many taps are not zero. */
size_t fw_taps_in_use(FwFir fir);

/** Paths in the order of their outputs, with their ends numbered from 0 without gaps. */
typedef struct FwRouting {
    FwFirPath *paths;
    size_t path_count;
    size_t *inputs; /**< The number that each had before. */
    size_t input_count;
    size_t *outputs;
    size_t output_count;
} FwRouting;

/** Borrows the taps. NULL if memory runs out. */
FwRouting *fw_routing_new(const FwFirPath *paths, size_t path_count);
void fw_routing_free(FwRouting *routing);
