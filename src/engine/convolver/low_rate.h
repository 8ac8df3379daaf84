/*
 * Paths that run at a fraction of the rate: each input is decimated once, a convolver does the
 * filtering, and each output is interpolated once. How the input is split changes no bit.
 */
#pragma once

#include "engine/convolver/convolver.h"

typedef struct FwLowRate FwLowRate;

/** The paths' taps come from fw_low_rate_fit(). It uses no workers. NULL if memory runs out. */
FwLowRate *fw_low_rate_new(const FwFirPath *paths, size_t path_count, size_t factor,
                           const FwKernels *kernels, size_t period_frames, FwArena *arena);

/** Realtime. Forgets the input so far. */
void fw_low_rate_reset(FwLowRate *low_rate);

/** Realtime. Adds to the outputs that the paths name, none of which may be an input's buffer. */
void fw_low_rate_add(FwLowRate *low_rate, const float *const *inputs, float *const *outputs,
                     size_t frames);
