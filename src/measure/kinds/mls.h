/* Maximum-length sequences, and their correlation by the fast Hadamard transform. */
#pragma once

#include "base/memory.h"
#include "measure/stimulus.h"

static inline size_t fw_mls_period(int order)
{
    return ((size_t)1 << order) - 1;
}

/** One period, as 1 and -1. */
void fw_mls_render(int order, float *samples);

/**
 * The circular response that turns the sequence into this period of output, but for its mean: each
 * tap is short by the sum of all of them over 2^order.
 */
double *fw_mls_correlate(FwScratch *scratch, int order, const float *output);
