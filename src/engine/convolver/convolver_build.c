#include "engine/convolver/convolver_state.h"

#include "engine/realtime.h"
#include "engine/samples.h"

#include <stdlib.h>
#include <string.h>

enum {
    /** Keeps the inputs from falling on the same cache sets. */
    STAGGER_FRAMES = 16
};

static bool build_ends(FwConvolver *convolver, const FwRouting *routing, FwArena *arena)
{
    const size_t direct = convolver->direct_taps;
    const size_t most_heads = direct ? routing->path_count : 0;
    convolver->input_buffers = FW_ARENA_NEW(arena, size_t, routing->input_count);
    convolver->outputs = FW_ARENA_NEW(arena, Output, routing->output_count);
    convolver->scratch = FW_ARENA_NEW(arena, float, convolver->head_frames);
    Head *head = FW_ARENA_NEW(arena, Head, most_heads);
    float *taps = FW_ARENA_NEW(arena, float, most_heads *direct);
    float *rings = FW_ARENA_NEW(arena, float, routing->input_count * convolver->input.stride);
    if (!convolver->input_buffers || !convolver->outputs || !convolver->scratch || !head || !taps ||
        !rings) {
        return false;
    }
    convolver->input.samples = rings + direct;
    memcpy(convolver->input_buffers, routing->inputs, routing->input_count * sizeof(size_t));
    for (size_t i = 0; i < routing->path_count; i++) {
        const FwFirPath *path = &routing->paths[i];
        Output *output = &convolver->outputs[path->output];
        output->buffer = routing->outputs[path->output];
        const size_t count = fw_min_size(path->fir.count, direct);
        if (!fw_samples_are_silent(path->fir.taps, count)) {
            output->heads = output->head_count++ ? output->heads : head;
            *head++ = (Head){ring_of(convolver, path->input), taps};
            memcpy(taps, path->fir.taps, count * sizeof *taps);
            taps += direct;
        }
    }
    return true;
}

static FwConvolverSize size_of(const FwRouting *routing)
{
    FwConvolverSize size = {1, routing->input_count, routing->output_count, 0};
    for (size_t i = 0; i < routing->path_count; i++) {
        size.tap_count = fw_max_size(size.tap_count, routing->paths[i].fir.count);
        size.path_count += (double)fw_taps_in_use(routing->paths[i].fir);
    }
    size.path_count = fmax(size.path_count / (double)size.tap_count, 1);
    return size;
}

static bool build(FwConvolver *convolver, const FwRouting *routing,
                  const FwConvolverOptions *options, FwArena *arena)
{
    const FwConvolverPlan plan =
        fw_convolver_plan(size_of(routing), convolver->kernels->tile_frames, options);
    const size_t largest_block =
        plan.segment_count ? plan.segments[plan.segment_count - 1].block_frames : plan.head_frames;
    convolver->input_count = routing->input_count;
    convolver->output_count = routing->output_count;
    convolver->head_frames = plan.head_frames;
    convolver->direct_taps = plan.direct_taps;
    convolver->input.frames = 3 * largest_block;
    convolver->input.stride = plan.direct_taps + convolver->input.frames + STAGGER_FRAMES;
    if (!build_ends(convolver, routing, arena)) {
        return false;
    }
    for (size_t i = 0; i < plan.segment_count; i++) {
        convolver->schedulers[i] =
            fw_scheduler_new(&plan.segments[i], routing, convolver->kernels, options, arena);
        if (!convolver->schedulers[i]) {
            return false;
        }
        convolver->segment_count++;
    }
    return true;
}

FwConvolver *fw_convolver_new_for_paths(const FwFirPath *paths, size_t path_count,
                                        const FwKernels *kernels, const FwConvolverOptions *options,
                                        FwArena *arena)
{
    FW_FLUSH_DENORMALS();
    FwConvolver *convolver = FW_ARENA_NEW(arena, FwConvolver, 1);
    FwRouting *routing = fw_routing_new(paths, path_count);
    if (convolver) {
        convolver->kernels = kernels;
    }
    if (!convolver || !routing || !build(convolver, routing, options, arena)) {
        fw_convolver_free(convolver);
        convolver = NULL;
    }
    fw_routing_free(routing);
    return convolver;
}

FwConvolver *fw_convolver_new(const FwFir *filters, size_t filter_count,
                              const FwConvolverOptions *options, FwError *error)
{
    for (size_t i = 0; i < filter_count; i++) {
        if (!fw_taps_check(filters[i], error)) {
            return NULL;
        }
    }
    const FwKernels *kernels = fw_kernels_choose(error);
    if (!kernels) {
        return NULL;
    }
    FwArena *arena = fw_arena_new(false);
    FwFirPath *paths = calloc(filter_count + 1, sizeof *paths);
    for (size_t i = 0; paths && i < filter_count; i++) {
        paths[i] = (FwFirPath){0, i, filters[i]};
    }
    FwConvolver *convolver =
        arena && paths ? fw_convolver_new_for_paths(paths, filter_count, kernels, options, arena)
                       : NULL;
    free(paths);
    if (!convolver) {
        fw_arena_free(arena);
        fw_error_set(error, FW_ERR_MEMORY, "out of memory for a filter of %zu taps",
                     filters[0].count);
        return NULL;
    }
    convolver->own_arena = arena;
    return convolver;
}

void fw_convolver_free(FwConvolver *convolver)
{
    if (!convolver) {
        return;
    }
    for (size_t i = 0; i < convolver->segment_count; i++) {
        fw_scheduler_stop(convolver->schedulers[i]);
    }
    fw_arena_free(convolver->own_arena);
}

size_t fw_convolver_head_frames(const FwConvolver *convolver)
{
    return convolver->head_frames;
}
