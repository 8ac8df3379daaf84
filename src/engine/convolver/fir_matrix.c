#include "engine/convolver/fir_matrix.h"

#include "engine/convolver/low_rate.h"
#include "engine/convolver/rate_split.h"
#include "engine/realtime.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEAST_DECIMATION = 8,
    LEAST_COPIED_FRAMES = 256,
    /** Fewer taps than this lie on a few pages anyway. */
    LEAST_PACKED_TAPS = 4096,
};

/** Within the matrix, inputs and outputs are numbered as in its routing. */
struct FwFirMatrix {
    FwArena *arena;
    size_t input_count;
    size_t output_count;
    size_t *input_buffers;
    size_t *output_buffers;
    const float **inputs;
    float **outputs;
    bool *convolved; /**< A convolver writes this output. */

    size_t convolver_count;
    FwConvolver **convolvers;
    FwLowRate *low_rate; /**< May be NULL. */

    float *copies; /**< Of the inputs, for calls in place. */
    size_t copied_frames;
};

static bool are_joined(const FwFirPath *a, const FwFirPath *b)
{
    return a->input == b->input || a->output == b->output;
}

/** Moves to the front the paths that the first is joined to, however indirectly. */
static size_t gather_group(FwFirPath *paths, size_t count)
{
    size_t size = 1;
    for (size_t member = 0; member < size; member++) {
        for (size_t i = size; i < count; i++) {
            if (are_joined(&paths[member], &paths[i])) {
                const FwFirPath joined = paths[i];
                paths[i] = paths[size];
                paths[size++] = joined;
            }
        }
    }
    return size;
}

static bool meets_low_rate(const FwFirPath *group, size_t size, const FwRateSplit *split)
{
    for (size_t i = 0; i < size; i++) {
        for (size_t k = 0; k < split->low_count; k++) {
            if (group[i].output == split->low[k].output) {
                return true;
            }
        }
    }
    return false;
}

static bool add_convolvers(FwFirMatrix *matrix, const FwRateSplit *split, const FwKernels *kernels,
                           const FwConvolverOptions *options)
{
    matrix->copied_frames = LEAST_COPIED_FRAMES;
    for (size_t first = 0, size; first < split->full_count; first += size) {
        FwFirPath *group = split->full + first;
        size = gather_group(group, split->full_count - first);
        FwConvolverOptions own = *options;
        own.turn = first;
        own.extra_turns = size - 1;
        own.turn_count = split->full_count;
        /* A stuck worker would silence the treble and leave the bass that it was to cancel. */
        own.workers = meets_low_rate(group, size, split) ? NULL : options->workers;

        FwConvolver *convolver =
            fw_convolver_new_for_paths(group, size, kernels, &own, matrix->arena);
        if (!convolver) {
            return false;
        }
        matrix->convolvers[matrix->convolver_count++] = convolver;
        matrix->copied_frames =
            fw_max_size(matrix->copied_frames, fw_convolver_head_frames(convolver));
        for (size_t i = 0; i < size; i++) {
            matrix->convolved[group[i].output] = true;
        }
    }
    return true;
}

static bool take_tables(FwFirMatrix *matrix, const FwRouting *routing)
{
    FwArena *arena = matrix->arena;
    matrix->input_count = routing->input_count;
    matrix->output_count = routing->output_count;
    matrix->input_buffers = FW_ARENA_NEW(arena, size_t, routing->input_count);
    matrix->output_buffers = FW_ARENA_NEW(arena, size_t, routing->output_count);
    matrix->inputs = FW_ARENA_NEW(arena, const float *, routing->input_count);
    matrix->outputs = FW_ARENA_NEW(arena, float *, routing->output_count);
    matrix->convolved = FW_ARENA_NEW(arena, bool, routing->output_count);
    matrix->convolvers = FW_ARENA_NEW(arena, FwConvolver *, routing->output_count);
    if (!matrix->input_buffers || !matrix->output_buffers || !matrix->inputs || !matrix->outputs ||
        !matrix->convolved || !matrix->convolvers) {
        return false;
    }
    memcpy(matrix->input_buffers, routing->inputs, routing->input_count * sizeof(size_t));
    memcpy(matrix->output_buffers, routing->outputs, routing->output_count * sizeof(size_t));
    return true;
}

static bool build(FwFirMatrix *matrix, const FwRouting *routing, const FwKernels *kernels,
                  const FwConvolverOptions *options)
{
    const size_t lanes = kernels->tile_frames / FW_TILE_VECTORS;
    const size_t least_factor = options->uniform ? 0 : fw_max_size(LEAST_DECIMATION, lanes);
    FwRateSplit split;
    bool whole = fw_rate_split_make(routing->paths, routing->path_count, least_factor, &split) &&
                 take_tables(matrix, routing) && add_convolvers(matrix, &split, kernels, options);
    if (whole && split.low_count > 0) {
        matrix->low_rate = fw_low_rate_new(split.low, split.low_count, split.factor, kernels,
                                           options->period_frames, matrix->arena);
        whole = matrix->low_rate != NULL;
    }
    fw_rate_split_release(&split);
    matrix->copies =
        FW_ARENA_NEW(matrix->arena, float, matrix->input_count * matrix->copied_frames);
    return whole && matrix->copies;
}

FwFirMatrix *fw_fir_matrix_new(const FwFirPath *paths, size_t path_count,
                               const FwConvolverOptions *options, FwError *error)
{
    size_t taps = 0;
    for (size_t i = 0; i < path_count; i++) {
        if (!fw_taps_check(paths[i].fir, error)) {
            return NULL;
        }
        taps += paths[i].fir.count;
    }
    const FwKernels *kernels = fw_kernels_choose(error);
    if (!kernels) {
        return NULL;
    }
    FW_FLUSH_DENORMALS();
    FwArena *arena = fw_arena_new(options->period_frames > 0 && taps >= LEAST_PACKED_TAPS);
    FwFirMatrix *matrix = arena ? FW_ARENA_NEW(arena, FwFirMatrix, 1) : NULL;
    FwRouting *routing = fw_routing_new(paths, path_count);
    if (matrix) {
        matrix->arena = arena;
    } else {
        fw_arena_free(arena);
    }
    if (!matrix || !routing || !build(matrix, routing, kernels, options)) {
        fw_fir_matrix_free(matrix);
        matrix = NULL;
        fw_error_set(error, FW_ERR_MEMORY, "out of memory for filters of %zu taps in all", taps);
    }
    fw_routing_free(routing);
    return matrix;
}

void fw_fir_matrix_free(FwFirMatrix *matrix)
{
    if (!matrix) {
        return;
    }
    for (size_t i = 0; i < matrix->convolver_count; i++) {
        fw_convolver_free(matrix->convolvers[i]);
    }
    fw_arena_free(matrix->arena);
}

void fw_fir_matrix_go_live(FwFirMatrix *matrix)
{
    for (size_t i = 0; i < matrix->convolver_count; i++) {
        fw_convolver_go_live(matrix->convolvers[i]);
    }
}

void fw_fir_matrix_reset(FwFirMatrix *matrix)
{
    for (size_t i = 0; i < matrix->convolver_count; i++) {
        fw_convolver_reset(matrix->convolvers[i]);
    }
    if (matrix->low_rate) {
        fw_low_rate_reset(matrix->low_rate);
    }
}

/** It is enough to know that no output starts between the lowest input and the highest. */
static bool may_be_in_place(const FwFirMatrix *matrix, const float *const *inputs,
                            float *const *outputs)
{
    uintptr_t lowest = UINTPTR_MAX;
    uintptr_t highest = 0;
    for (size_t i = 0; i < matrix->input_count; i++) {
        const uintptr_t address = (uintptr_t)inputs[matrix->input_buffers[i]];
        lowest = address < lowest ? address : lowest;
        highest = address > highest ? address : highest;
    }
    bool among = false;
    for (size_t i = 0; i < matrix->output_count; i++) {
        const uintptr_t address = (uintptr_t)outputs[matrix->output_buffers[i]];
        among |= address >= lowest && address <= highest;
    }
    return among;
}

void fw_fir_matrix_run(FwFirMatrix *matrix, const float *const *inputs, float *const *outputs,
                       size_t frames)
{
    const bool copying = may_be_in_place(matrix, inputs, outputs);
    for (size_t done = 0, piece; done < frames; done += piece) {
        piece = copying ? fw_min_size(frames - done, matrix->copied_frames) : frames;
        for (size_t i = 0; i < matrix->input_count; i++) {
            const float *input = inputs[matrix->input_buffers[i]] + done;
            float *copy = matrix->copies + i * matrix->copied_frames;
            matrix->inputs[i] = copying ? memcpy(copy, input, piece * sizeof *copy) : input;
        }
        for (size_t i = 0; i < matrix->output_count; i++) {
            matrix->outputs[i] = outputs[matrix->output_buffers[i]] + done;
            if (!matrix->convolved[i]) {
                memset(matrix->outputs[i], 0, piece * sizeof(float));
            }
        }
        for (size_t i = 0; i < matrix->convolver_count; i++) {
            fw_convolver_run_paths(matrix->convolvers[i], matrix->inputs, matrix->outputs, piece);
        }
        if (matrix->low_rate) {
            fw_low_rate_add(matrix->low_rate, matrix->inputs, matrix->outputs, piece);
        }
    }
}
