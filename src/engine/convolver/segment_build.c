#include "engine/convolver/segment_state.h"

#include "engine/samples.h"

#include <string.h>

enum {
    /** A slice of fewer would spend more on starting than on working. */
    LEAST_SLICE_PRODUCTS = 8192
};

/** Empty if the path ends before it. */
static FwFir partition_of(const FwSegmentPlan *plan, FwFir fir, size_t partition)
{
    const size_t first =
        fw_min_size(fw_segment_plan_first_tap(plan) + partition * plan->block_frames, fir.count);
    return (FwFir){fir.taps + first, fw_min_size(fir.count - first, plan->block_frames)};
}

static bool is_empty(FwFir partition)
{
    return fw_samples_are_silent(partition.taps, partition.count);
}

/** Counts a path's runs and partitions, and lists the runs too once there is room for them. */
static void find_runs(FwSegment *segment, const FwFirPath *path)
{
    FwSpectrumLine *line = &segment->inputs[path->input].line;
    SegmentOutput *output = &segment->outputs[path->output];
    size_t count = 0;
    for (size_t end = 0; end <= segment->plan.partitions; end++) {
        if (end < segment->plan.partitions &&
            !is_empty(partition_of(&segment->plan, path->fir, end))) {
            count++;
        } else if (count > 0) {
            if (output->runs) {
                output->runs[output->run_count] = (FwPartitionRun){line, end - count, count};
            }
            output->run_count++;
            output->partitions += count;
            line->depth = fw_max_size(line->depth, end);
            count = 0;
        }
    }
}

static bool list_runs(FwSegment *segment, const FwRouting *routing, FwArena *arena)
{
    for (size_t i = 0; i < routing->path_count; i++) {
        find_runs(segment, &routing->paths[i]);
    }
    for (size_t i = 0; i < segment->output_count; i++) {
        SegmentOutput *output = &segment->outputs[i];
        *output = (SegmentOutput){.runs = FW_ARENA_NEW(arena, FwPartitionRun, output->run_count)};
        if (!output->runs) {
            return false;
        }
    }
    for (size_t i = 0; i < routing->path_count; i++) {
        find_runs(segment, &routing->paths[i]);
    }
    return true;
}

static void cut_into_steps(FwSegment *segment)
{
    const FwSegmentPlan *plan = &segment->plan;
    size_t partitions = 0;
    size_t transforms = 0;
    for (size_t i = 0; i < segment->input_count; i++) {
        transforms += segment->inputs[i].line.depth > 0;
    }
    for (size_t i = 0; i < segment->output_count; i++) {
        partitions += segment->outputs[i].partitions;
        transforms += segment->outputs[i].partitions > 0;
    }
    const size_t tile_frames = segment->kernels->tile_frames;
    const size_t products = tile_frames * plan->batch * partitions;
    segment->tiles = plan->block_frames / tile_frames;
    const size_t part_tiles = segment->tiles / plan->batch;
    segment->slice_tiles = fw_min_size(
        fw_next_power_of_two(LEAST_SLICE_PRODUCTS / fw_max_size(products, 1)), part_tiles);
    segment->slices = part_tiles / segment->slice_tiles;
    segment->slice_floats = 2 * tile_frames * segment->slice_tiles * partitions;

    /* A level of a transform takes about half as long as a product. */
    segment->transform_cost = plan->block_frames * (size_t)__builtin_ctzl(plan->block_frames) / 2;
    segment->slice_cost = (uint64_t)products * segment->slice_tiles;
    segment->block_cost =
        transforms * segment->transform_cost + segment->slices * segment->slice_cost;
}

static bool take_arrays(FwSegment *segment, FwArena *arena)
{
    const FwSegmentPlan *plan = &segment->plan;
    const size_t block = plan->block_frames;
    const size_t parts = segment->tiles / segment->slice_tiles;
    float *filter = FW_ARENA_NEW(arena, float, parts * segment->slice_floats);
    bool whole = filter != NULL;
    for (size_t i = 0; whole && i < segment->input_count; i++) {
        FwSpectrumLine *line = &segment->inputs[i].line;
        line->spectra = FW_ARENA_NEW(arena, float, 2 * block * line->depth);
        whole = line->spectra != NULL;
    }
    for (size_t i = 0; whole && i < segment->output_count; i++) {
        SegmentOutput *output = &segment->outputs[i];
        if (output->partitions == 0) {
            continue;
        }
        const size_t blocks = 2 * plan->batch + (plan->lead == FW_LEAD_DEFERRED ? 2 : 1);
        output->sum = FW_ARENA_NEW(arena, float, blocks *block);
        if (!output->sum) {
            return false;
        }
        output->ahead = output->sum + 2 * block;
        output->samples = output->sum + 2 * block * plan->batch;
        output->filter = filter;
        filter += 2 * segment->kernels->tile_frames * segment->slice_tiles * output->partitions;
        /* The inputs are all transformed before any sum is begun. */
        segment->work = segment->work ? segment->work : output->sum;
    }
    return whole;
}

/** `place` is the partition's, among those of its output. */
static void transform_partition(const FwSegment *segment, const SegmentOutput *output, size_t place,
                                FwFir partition)
{
    const size_t block = segment->plan.block_frames;
    const size_t tile_floats = 2 * segment->kernels->tile_frames;
    const float scale = 1 / (float)block;
    fw_samples_scale(partition.taps, output->samples, partition.count, scale);
    memset(output->samples + partition.count, 0, (block - partition.count) * sizeof(float));
    segment->kernels->forward(output->samples, NULL, segment->work, segment->work, 1, block);
    for (size_t tile = 0; tile < segment->tiles; tile++) {
        float *slice = output->filter + tile / segment->slice_tiles * segment->slice_floats;
        memcpy(slice + (tile % segment->slice_tiles * output->partitions + place) * tile_floats,
               segment->work + tile * tile_floats, tile_floats * sizeof(float));
    }
}

static void transform_taps(const FwSegment *segment, const FwRouting *routing)
{
    size_t place = 0;
    for (size_t i = 0; i < routing->path_count; i++) {
        const FwFirPath *path = &routing->paths[i];
        place = i > 0 && path[-1].output == path->output ? place : 0;
        for (size_t k = 0; k < segment->plan.partitions; k++) {
            const FwFir partition = partition_of(&segment->plan, path->fir, k);
            if (!is_empty(partition)) {
                transform_partition(segment, &segment->outputs[path->output], place++, partition);
            }
        }
    }
}

FwSegment *fw_segment_new(const FwSegmentPlan *plan, const FwRouting *routing,
                          const FwKernels *kernels, FwArena *arena)
{
    FwSegment *segment = FW_ARENA_NEW(arena, FwSegment, 1);
    if (!segment) {
        return NULL;
    }
    segment->kernels = kernels;
    segment->plan = *plan;
    segment->input_count = routing->input_count;
    segment->output_count = routing->output_count;
    segment->inputs = FW_ARENA_NEW(arena, SegmentInput, routing->input_count);
    segment->outputs = FW_ARENA_NEW(arena, SegmentOutput, routing->output_count);
    if (!segment->inputs || !segment->outputs || !list_runs(segment, routing, arena)) {
        return NULL;
    }
    cut_into_steps(segment);
    if (!take_arrays(segment, arena)) {
        return NULL;
    }
    transform_taps(segment, routing);
    fw_segment_reset(segment);
    return segment;
}
