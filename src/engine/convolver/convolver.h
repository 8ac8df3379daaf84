/*
 * FIR filters from inputs to outputs, with no added latency. Each input and each output is
 * transformed once, and an output's paths are summed in the spectrum.
 *
 * A filter runs in segments of overlap-save with growing blocks. Its first few taps run in direct
 * form, and the output is then the same to the last bit however the input is split. If told of a
 * period that its blocks fit, it may transform those taps too, which is cheaper; calls of any other
 * length then cost more, and change the rounding. Which thread does the work never changes a bit.
 */
#pragma once

#include "base/error.h"
#include "engine/convolver/arena.h"
#include "engine/convolver/kernels/kernels.h"
#include "engine/convolver/options.h"
#include "engine/convolver/paths.h"

typedef struct FwConvolver FwConvolver;

/** One input, and an output for each filter. Copies the taps, which must pass fw_taps_check(). */
FwConvolver *fw_convolver_new(const FwFir *filters, size_t filter_count,
                              const FwConvolverOptions *options, FwError *error);

/**
 * The same for one or more paths whose taps have been checked, in memory from an arena that must
 * outlive the convolver. NULL if memory runs out.
 */
FwConvolver *fw_convolver_new_for_paths(const FwFirPath *paths, size_t path_count,
                                        const FwKernels *kernels, const FwConvolverOptions *options,
                                        FwArena *arena);

/** Waits for a worker that is still busy with it. */
void fw_convolver_free(FwConvolver *convolver);

/**
 * Realtime. Starts handing the large blocks to the workers. Until then the caller does all the
 * work, so any thread can give a new convolver the input's history as fast as it likes.
 */
void fw_convolver_go_live(FwConvolver *convolver);

/**
 * Realtime. Forgets the input so far, in a time that does not grow with the filters' length. If a
 * worker is in the middle of a block, the outputs are silent until it is done.
 */
void fw_convolver_reset(FwConvolver *convolver);

/**
 * Realtime. Writes one output for each filter, any of which may be the input's buffer.
 *
 * A block that no worker has started in good time is done here instead. If a worker is stuck
 * partway through one, the outputs fade out while they are still exact, and the convolver starts
 * afresh once the worker is back: part of a crossover is not safe to play. Both count as late.
 */
void fw_convolver_run(FwConvolver *convolver, const float *input, float *const *outputs,
                      size_t frames);

/** Realtime. The same, on the buffers that the paths name. Any output may be any input's buffer. */
void fw_convolver_run_paths(FwConvolver *convolver, const float *const *inputs,
                            float *const *outputs, size_t frames);

/** A call that is cut at a multiple of this costs no more and rounds the same. */
size_t fw_convolver_head_frames(const FwConvolver *convolver);
