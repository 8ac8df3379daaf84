#include "engine/convolver/segment.h"

#include "base/numbers.h"
#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

enum {
    /** Complex products in one step: about as much work as a transform of 1,024 frames. */
    STEP_PRODUCTS = 4096
};

/** One filter's share of the segment. */
typedef struct Branch {
    size_t partitions; /**< 0 if the filter ends before the segment. */
    float *spectra;
    float *sum;
    float *ahead;   /**< A partial sum for each block of a batch but the first. */
    float *outputs; /**< Two blocks if deferred: one plays while the other is made. */
} Branch;

struct FwSegment {
    const FwKernels *kernels;
    FwSegmentPlan plan;
    size_t tiles;
    size_t slice_tiles; /**< Tiles that one step multiplies, in each part of the spectrum. */
    size_t slices;

    float *storage; /**< Holds every array. */
    size_t storage_floats;

    float *line;
    size_t slot;
    size_t filled; /**< Spectra in the line since the last reset. The rest count as silence. */
    float *newest;

    const float *older;
    const float *newer;
    size_t output_offset;
    size_t block_count; /**< Since the last reset. */
    size_t next_step;

    size_t branch_count;
    Branch branches[];
};

/** Transforms the taps from the segment's first on, and lays the spectra out tile by tile. */
static void transform_taps(const FwSegment *segment, Branch *branch, const float *taps,
                           size_t tap_count)
{
    const size_t block = segment->plan.block_frames;
    const size_t tile_floats = 2 * segment->kernels->tile_frames;
    float *scaled = branch->outputs;
    for (size_t partition = 0; partition < branch->partitions; partition++) {
        const size_t first = partition * block;
        const size_t count = fw_min_size(block, tap_count - first);
        const float scale = 1 / (float)block;
        for (size_t n = 0; n < count; n++) {
            scaled[n] = taps[first + n] * scale;
        }
        memset(scaled + count, 0, (block - count) * sizeof *scaled);
        segment->kernels->forward(scaled, NULL, segment->newest, block);
        for (size_t tile = 0; tile < segment->tiles; tile++) {
            memcpy(branch->spectra + (tile * branch->partitions + partition) * tile_floats,
                   segment->newest + tile * tile_floats, tile_floats * sizeof(float));
        }
    }
}

static float *next_array(const FwSegment *segment, size_t *used, size_t blocks)
{
    float *array = segment->storage ? segment->storage + *used : NULL;
    *used += blocks * segment->plan.block_frames;
    return array;
}

/** Points the arrays into the storage, once there is any, and returns how many floats they take. */
static size_t place_arrays(FwSegment *segment)
{
    const FwSegmentPlan *plan = &segment->plan;
    size_t used = 0;
    segment->line = next_array(segment, &used, 2 * plan->partitions);
    segment->newest = next_array(segment, &used, 2);
    for (size_t i = 0; i < segment->branch_count; i++) {
        Branch *branch = &segment->branches[i];
        if (branch->partitions == 0) {
            continue;
        }
        branch->spectra = next_array(segment, &used, 2 * branch->partitions);
        branch->ahead = next_array(segment, &used, 2 * (plan->batch - 1));
        /* The last sums in place, over the newest spectrum, which no other needs by then. */
        branch->sum =
            i + 1 == segment->branch_count ? segment->newest : next_array(segment, &used, 2);
        branch->outputs = next_array(segment, &used, plan->lead == FW_LEAD_DEFERRED ? 2 : 1);
    }
    return used;
}

static size_t taps_left(FwFir filter, const FwSegmentPlan *plan)
{
    return filter.count - fw_min_size(filter.count, fw_segment_plan_first_tap(plan));
}

FwSegment *fw_segment_new(const FwSegmentPlan *plan, const FwFir *filters, size_t filter_count,
                          const FwKernels *kernels)
{
    FwSegment *segment = fw_realtime_allocate(1, sizeof *segment + filter_count * sizeof(Branch));
    if (!segment) {
        return NULL;
    }
    const size_t block = plan->block_frames;
    segment->kernels = kernels;
    segment->plan = *plan;
    segment->branch_count = filter_count;
    segment->tiles = block / kernels->tile_frames;
    const size_t products = kernels->tile_frames * plan->batch * plan->partitions * filter_count;
    const size_t part_tiles = segment->tiles / plan->batch;
    segment->slice_tiles = fw_min_size(fw_next_power_of_two(STEP_PRODUCTS / products), part_tiles);
    segment->slices = part_tiles / segment->slice_tiles;
    for (size_t i = 0; i < filter_count; i++) {
        segment->branches[i].partitions =
            fw_min_size((taps_left(filters[i], plan) + block - 1) / block, plan->partitions);
    }

    segment->storage_floats = place_arrays(segment);
    segment->storage = fw_realtime_map(segment->storage_floats * sizeof(float));
    if (!segment->storage) {
        free(segment);
        return NULL;
    }
    place_arrays(segment);
    for (size_t i = 0; i < filter_count; i++) {
        const size_t count = taps_left(filters[i], plan);
        transform_taps(segment, &segment->branches[i], filters[i].taps + filters[i].count - count,
                       count);
    }
    fw_segment_reset(segment);
    return segment;
}

void fw_segment_free(FwSegment *segment)
{
    if (segment) {
        fw_realtime_unmap(segment->storage, segment->storage_floats * sizeof(float));
        free(segment);
    }
}

/** The forward transform, then each slice of the products, then each filter's inverse. */
static size_t step_count(const FwSegment *segment)
{
    return 1 + segment->slices + segment->branch_count;
}

void fw_segment_reset(FwSegment *segment)
{
    segment->filled = 0;
    segment->block_count = 0;
    segment->next_step = step_count(segment);
}

void fw_segment_begin(FwSegment *segment, const float *older, const float *newer)
{
    const size_t depth = segment->plan.partitions;
    segment->older = segment->filled ? older : NULL;
    segment->newer = newer;
    segment->block_count++;
    segment->slot = (segment->slot ? segment->slot : depth) - 1;
    segment->filled = fw_min_size(segment->filled + 1, depth);
    segment->output_offset ^=
        segment->plan.lead == FW_LEAD_DEFERRED ? segment->plan.block_frames : 0;
    segment->next_step = 0;
}

void fw_segment_redo(FwSegment *segment)
{
    segment->next_step = 0;
}

/**
 * The products wait on memory, not on arithmetic. So while a tile's spectra are in the cache, the
 * sums of the next few blocks are worked out too, which then lack only their newest terms. The
 * spectrum is cut into as many parts as a batch has blocks, and they take turns, for an even load.
 */
static void multiply_tiles(const FwSegment *segment, const Branch *branch, size_t part,
                           size_t first_tile)
{
    FwProduct product = {
        .tiles = segment->tiles,
        .newest = segment->newest,
        .line = segment->line,
        .depth = segment->plan.partitions,
        .slot = segment->slot,
        .filter = branch->spectra,
        .partitions = branch->partitions,
        .terms = fw_min_size(branch->partitions, segment->filled),
        .sum = branch->sum,
    };
    const size_t blocks_since_turn = (segment->block_count + part) & (segment->plan.batch - 1);
    if (blocks_since_turn == 0) {
        product.ahead = branch->ahead;
        product.ahead_count = segment->plan.batch - 1;
    } else if (product.terms > blocks_since_turn) {
        product.carried = branch->ahead + (blocks_since_turn - 1) * 2 * segment->plan.block_frames;
        product.terms = blocks_since_turn;
    }
    segment->kernels->multiply(&product, first_tile, first_tile + segment->slice_tiles);
}

static void multiply_slice(const FwSegment *segment, size_t slice)
{
    for (size_t part = 0; part < segment->plan.batch; part++) {
        const size_t first_tile = (part * segment->slices + slice) * segment->slice_tiles;
        for (size_t i = 0; i < segment->branch_count; i++) {
            if (segment->branches[i].partitions) {
                multiply_tiles(segment, &segment->branches[i], part, first_tile);
            }
        }
    }
}

static void run_step(const FwSegment *segment, size_t step)
{
    const size_t block = segment->plan.block_frames;
    if (step == 0) {
        segment->kernels->forward(segment->older, segment->newer, segment->newest, block);
    } else if (step <= segment->slices) {
        multiply_slice(segment, step - 1);
    } else {
        const Branch *branch = &segment->branches[step - 1 - segment->slices];
        if (branch->partitions) {
            segment->kernels->inverse(branch->sum, branch->outputs + segment->output_offset, block);
        }
    }
}

void fw_segment_work(FwSegment *segment, size_t done, size_t whole)
{
    const size_t goal = step_count(segment) * done;
    while ((segment->next_step + 1) * whole <= goal) {
        run_step(segment, segment->next_step++);
    }
}

const float *fw_segment_output(const FwSegment *segment, size_t filter)
{
    const Branch *branch = &segment->branches[filter];
    return branch->partitions ? branch->outputs + segment->output_offset : NULL;
}
