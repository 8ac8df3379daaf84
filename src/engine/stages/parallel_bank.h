/* Second-order sections and a FIR part that share one input and sum their outputs. */
#pragma once

#include "base/error.h"
#include "engine/convolver/convolver.h"

#include <stddef.h>

typedef struct FwParallelBank FwParallelBank;

/** (b0 + b1 z^-1) / (1 + a1 z^-1 + a2 z^-2) */
typedef struct FwSection {
    double b0, b1;
    double a1, a2;
} FwSection;

/**
 * Copies the sections and the FIR part, either of which may be empty. Fails if a pole lies on or
 * outside the unit circle. The output is the same to the last bit however the input is split.
 */
FwParallelBank *fw_parallel_bank_new(const FwSection *sections, size_t count, FwFir fir,
                                     FwError *error);
void fw_parallel_bank_free(FwParallelBank *bank);

/** Realtime. Forgets the input so far. */
void fw_parallel_bank_reset(FwParallelBank *bank);

/** Realtime. `input` and `output` may be the same buffer. */
void fw_parallel_bank_run(FwParallelBank *bank, const float *input, float *output, size_t frames);
