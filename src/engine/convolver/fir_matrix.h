/*
 * Any FIR filters from inputs to outputs, each run in the cheapest way, with no added latency.
 *
 * Paths that share an input or an output share a convolver. Stretches of a filter that hold next
 * to nothing are skipped, and bass runs at a lower rate. For white noise, the error that this adds
 * to a path is at least 120 dB below the path's own output. convolver.h says the rest.
 */
#pragma once

#include "engine/convolver/options.h"
#include "engine/convolver/paths.h"

typedef struct FwFirMatrix FwFirMatrix;

/** Copies the taps, which must pass fw_taps_check(). It sets the options' turns itself. */
FwFirMatrix *fw_fir_matrix_new(const FwFirPath *paths, size_t path_count,
                               const FwConvolverOptions *options, FwError *error);

/** Waits for a worker that is still busy with it. */
void fw_fir_matrix_free(FwFirMatrix *matrix);

/** Realtime. As fw_convolver_go_live() and fw_convolver_reset(). */
void fw_fir_matrix_go_live(FwFirMatrix *matrix);
void fw_fir_matrix_reset(FwFirMatrix *matrix);

/**
 * Realtime. Each output is the sum of its paths. A buffer that no path names is left alone. Any
 * output may be any input's buffer.
 */
void fw_fir_matrix_run(FwFirMatrix *matrix, const float *const *inputs, float *const *outputs,
                       size_t frames);
