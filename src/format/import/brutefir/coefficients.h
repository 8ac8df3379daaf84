/* BruteFIR's `coeff` structures, and the equalisers that its "eq" module renders into them. */
#pragma once

#include "format/import/brutefir/settings.h"
#include "format/import/flow/graph.h"

enum {
    FW_BRUTEFIR_MAX_COEFFICIENTS = 1024
};

typedef struct FwBrutefirCoefficients {
    const FwToken *names[FW_BRUTEFIR_MAX_COEFFICIENTS];
    FwTokens blocks[FW_BRUTEFIR_MAX_COEFFICIENTS];
    size_t count;
} FwBrutefirCoefficients;

/** Reads no files: configurations often declare many more sets than they start with. */
void fw_brutefir_read_coefficients(FwTokens file, FwBrutefirCoefficients *sets);

/** Sends the signal through the first `most_blocks` blocks of the set that `name` stands for. */
void fw_brutefir_convolve(const FwBrutefirSettings *settings, const FwBrutefirCoefficients *sets,
                          const FwToken *name, size_t most_blocks, FwFlowGraph *graph,
                          FwFlowSignal *signal);
