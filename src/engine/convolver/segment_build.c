#include "engine/convolver/segment_state.h"

#include "engine/samples.h"

#include <string.h>

enum {
    /** A slice of fewer would spend more on starting than on working. */
    LEAST_SLICE_PRODUCTS = 8192,
    LEAST_SLICE_TILES = 2,
    /** Keeps spectra that are read side by side from falling on the same cache sets. */
    STAGGER_FLOATS = 80,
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

/** Moves on to a path's next run in a tier, from {0} to the first. False after the last. */
static bool next_run(const FwSegment *segment, FwFir fir, size_t tier, Run *run)
{
    const FwSegmentPlan *plan = &segment->plan;
    const size_t batch = (size_t)1 << tier;
    const size_t end =
        batch == plan->batch ? plan->partitions : fw_min_size(2 * batch - 1, plan->partitions);
    run->first = fw_max_size(run->first + run->count, batch - 1);
    run->count = 0;
    while (run->first < end && is_empty(partition_of(plan, fir, run->first))) {
        run->first++;
    }
    while (run->first + run->count < end &&
           !is_empty(partition_of(plan, fir, run->first + run->count))) {
        run->count++;
    }
    return run->count > 0;
}

/** Counts the runs and partitions, and lists the runs too once there is room for them. */
static void find_runs(FwSegment *segment, const FwRouting *routing)
{
    for (size_t i = 0; i < routing->path_count * segment->tier_count; i++) {
        const FwFirPath *path = &routing->paths[i / segment->tier_count];
        SegmentInput *input = &segment->inputs[path->input];
        Tier *tier = &segment->outputs[path->output].tiers[i % segment->tier_count];
        for (Run run = {.input = input};
             next_run(segment, path->fir, i % segment->tier_count, &run);) {
            if (tier->runs) {
                tier->runs[tier->run_count] = run;
            }
            tier->run_count++;
            tier->partitions += run.count;
            input->depth = fw_max_size(input->depth, run.first + run.count);
        }
    }
}

static bool list_runs(FwSegment *segment, const FwRouting *routing, FwArena *arena)
{
    find_runs(segment, routing);
    size_t count = 0;
    for (size_t i = 0; i < segment->output_count * MOST_TIERS; i++) {
        count += segment->outputs[i / MOST_TIERS].tiers[i % MOST_TIERS].run_count;
    }
    Run *runs = FW_ARENA_NEW(arena, Run, count);
    if (!runs) {
        return false;
    }
    for (size_t i = 0; i < segment->output_count * MOST_TIERS; i++) {
        Tier *tier = &segment->outputs[i / MOST_TIERS].tiers[i % MOST_TIERS];
        runs += tier->run_count;
        *tier = (Tier){.runs = runs - tier->run_count};
    }
    find_runs(segment, routing);
    return true;
}

static size_t partitions_of(const SegmentOutput *output)
{
    size_t partitions = 0;
    for (size_t tier = 0; tier < MOST_TIERS; tier++) {
        partitions += output->tiers[tier].partitions;
    }
    return partitions;
}

static void cut_into_steps(FwSegment *segment)
{
    const size_t block = segment->plan.block_frames;
    size_t partitions = 0;
    size_t transforms = 0;
    for (size_t i = 0; i < segment->input_count; i++) {
        transforms += segment->inputs[i].depth > 0;
    }
    for (size_t i = 0; i < segment->output_count; i++) {
        partitions += partitions_of(&segment->outputs[i]);
        transforms += partitions_of(&segment->outputs[i]) > 0;
    }
    const size_t tile_frames = segment->kernels->tile_frames;
    const size_t tile_products = tile_frames * fw_max_size(partitions, 1);
    const size_t tiles = fw_next_power_of_two(LEAST_SLICE_PRODUCTS / tile_products);
    segment->slice_tiles = fw_min_size(fw_max_size(tiles, LEAST_SLICE_TILES), block / tile_frames);
    segment->slices = block / tile_frames / segment->slice_tiles;

    /* A level of a transform takes about as long as a product. */
    segment->transform_cost = block * (size_t)__builtin_ctzl(block);
    segment->slice_cost = (uint64_t)tile_products * segment->slice_tiles;
    segment->block_cost =
        transforms * segment->transform_cost + segment->slices * segment->slice_cost;
}

static bool take_lines(FwSegment *segment, FwArena *arena)
{
    for (size_t i = 0; i < segment->input_count; i++) {
        SegmentInput *input = &segment->inputs[i];
        input->line = FW_ARENA_NEW(arena, float *, 2 * input->depth);
        float *spectra = FW_ARENA_NEW(arena, float, input->depth * segment->spectrum_stride);
        if (!input->line || !spectra) {
            return false;
        }
        for (size_t slot = 0; slot < 2 * input->depth; slot++) {
            input->line[slot] = spectra + slot % input->depth * segment->spectrum_stride;
        }
    }
    return true;
}

static bool take_sums(FwSegment *segment, FwArena *arena)
{
    const FwSegmentPlan *plan = &segment->plan;
    const size_t sum_floats = plan->batch * segment->spectrum_stride;
    const size_t frames = (plan->lead == FW_LEAD_DEFERRED ? 2 : 1) * plan->block_frames;
    for (size_t i = 0; i < segment->output_count; i++) {
        SegmentOutput *output = &segment->outputs[i];
        if (partitions_of(output) > 0) {
            output->sums = FW_ARENA_NEW(arena, float, sum_floats + frames);
            if (!output->sums) {
                return false;
            }
            output->samples = output->sums + sum_floats;
        }
    }
    return true;
}

static bool take_filters(FwSegment *segment, FwArena *arena)
{
    const size_t partition_floats = 2 * segment->kernels->tile_frames * segment->slice_tiles;
    for (size_t tier = 0; tier < segment->tier_count; tier++) {
        for (size_t i = 0; i < segment->output_count; i++) {
            segment->slice_floats[tier] +=
                partition_floats * segment->outputs[i].tiers[tier].partitions;
        }
        float *filter = FW_ARENA_NEW(arena, float, segment->slices * segment->slice_floats[tier]);
        if (!filter) {
            return false;
        }
        for (size_t i = 0; i < segment->output_count; i++) {
            segment->outputs[i].tiers[tier].filter = filter;
            filter += partition_floats * segment->outputs[i].tiers[tier].partitions;
        }
    }
    return true;
}

/** Lays a run's spectra out as FwProduct wants them. `filter` is their place in the first slice. */
static void transform_run(const FwSegment *segment, const FwFirPath *path, size_t tier, Run run,
                          float *filter)
{
    const SegmentOutput *output = &segment->outputs[path->output];
    const size_t block = segment->plan.block_frames;
    const size_t piece_floats = 2 * segment->kernels->tile_frames >> tier;
    const size_t pieces = segment->slice_tiles << tier;
    for (size_t k = 0; k < run.count; k++) {
        const FwFir partition = partition_of(&segment->plan, path->fir, run.first + k);
        fw_samples_scale(partition.taps, output->samples, partition.count, 1 / (float)block);
        memset(output->samples + partition.count, 0, (block - partition.count) * sizeof(float));
        segment->kernels->forward(output->samples, NULL, output->sums, block);
        const float *from = output->sums;
        for (size_t slice = 0; slice < segment->slices; slice++) {
            float *to = filter + slice * segment->slice_floats[tier] + k * piece_floats;
            for (size_t piece = 0; piece < pieces; piece++, from += piece_floats) {
                memcpy(to + piece * run.count * piece_floats, from, piece_floats * sizeof *to);
            }
        }
    }
}

/** The paths are in the order of their outputs, and so of their spectra. */
static void transform_taps(const FwSegment *segment, const FwRouting *routing, size_t tier)
{
    float *filter = segment->outputs[0].tiers[tier].filter;
    for (size_t i = 0; i < routing->path_count; i++) {
        const FwFirPath *path = &routing->paths[i];
        for (Run run = {0}; next_run(segment, path->fir, tier, &run);) {
            transform_run(segment, path, tier, run, filter);
            filter += 2 * segment->kernels->tile_frames * segment->slice_tiles * run.count;
        }
    }
}

FwSegment *fw_segment_new(const FwSegmentPlan *plan, const FwRouting *routing,
                          const FwKernels *kernels, size_t turn, FwArena *arena)
{
    FwSegment *segment = FW_ARENA_NEW(arena, FwSegment, 1);
    if (!segment) {
        return NULL;
    }
    segment->kernels = kernels;
    segment->plan = *plan;
    segment->tier_count = 1 + (size_t)__builtin_ctzl(plan->batch);
    segment->spectrum_stride = 2 * plan->block_frames + STAGGER_FLOATS;
    segment->batch_phase = turn;
    segment->input_count = routing->input_count;
    segment->output_count = routing->output_count;
    segment->inputs = FW_ARENA_NEW(arena, SegmentInput, routing->input_count);
    segment->outputs = FW_ARENA_NEW(arena, SegmentOutput, routing->output_count);
    if (!segment->inputs || !segment->outputs || !list_runs(segment, routing, arena)) {
        return NULL;
    }
    cut_into_steps(segment);
    if (!take_lines(segment, arena) || !take_sums(segment, arena) ||
        !take_filters(segment, arena)) {
        return NULL;
    }
    for (size_t tier = 0; tier < segment->tier_count; tier++) {
        transform_taps(segment, routing, tier);
    }
    fw_segment_reset(segment);
    return segment;
}
