#include "engine/convolver/plan.h"

#include "base/numbers.h"
#include "engine/convolver/kernels/kernels.h"

enum {
    BIN_BYTES = 2 * sizeof(float),
    /** A smaller block is not worth waking a thread for. */
    LEAST_WORKER_BLOCK_FRAMES = 8192,
    /** Offline there is no load to spread, but for the blocks that workers take. */
    OFFLINE_PERIOD_FRAMES = LEAST_WORKER_BLOCK_FRAMES / 2,
    /** A block this small makes no peak in the load, however short the period. */
    ALWAYS_EVEN_BLOCK_FRAMES = 64,
    /** If the period shrinks, every call pays for a whole block of a segment with no lead. */
    MOST_REDONE_BLOCK_FRAMES = 1024,
    /** A segment's buffers take up to 52 bytes for each frame of its block, so long filters limit
     * it. */
    LEAST_TAPS_PER_BLOCK_FRAME = 16,
    ALWAYS_AFFORDABLE_BLOCK_FRAMES = 8192,
    /** The sums of a larger batch would not fit in the registers. */
    LARGEST_BATCH = 4,
};

/*
 * Costs in nanoseconds, fitted to timings of many plans; only their ratios matter. They are not
 * timed at start-up, so that planning is instant and a profile always rounds the same way.
 */
static const double tap_ns = 0.12;    /* One vector through one direct tap. */
static const double level_ns = 0.5;   /* One vector through one level of a transform. */
static const double product_ns = 0.6; /* One vector through one partition. */
static const double run_ns = 1.2;     /* Starting on a path, for each vector. */
static const double call_ns = 25;     /* What goes with each transform, whatever its size. */
static const double wake_ns = 6000;   /* Handing a block to a worker. */

/** Moving one bin of one spectrum, when `bytes` of others are read before it comes round again. */
static double move_ns(double bytes)
{
    /* The second-level cache is shared with the other channels, however many they are. */
    const double surely_cached_bytes = 64 * 1024;
    const double perhaps_cached_bytes = 256 * 1024;
    return bytes <= surely_cached_bytes ? 0.02 : bytes <= perhaps_cached_bytes ? 0.05 : 0.1;
}

typedef struct Task {
    FwConvolverSize size;
    size_t lanes;
    size_t period_frames;
    const FwConvolverOptions *options;
} Task;

/** In each block. All but the top tier read about one partition, and somewhat more of the line. */
static double spectra_moved(size_t partitions, size_t batch, const FwConvolverSize *size)
{
    const double lower_tiers = __builtin_ctzl(batch);
    const double blocks = (double)batch;
    const double filter = lower_tiers + ((double)partitions - blocks + 1) / blocks;
    const double line = lower_tiers + (double)partitions / blocks;
    return size->path_count * filter + (double)size->input_count * line +
           (double)size->output_count * lower_tiers / 2;
}

/** For each frame. */
static double cost_ns(const FwConvolverPlan *plan, const Task *task)
{
    const FwConvolverSize *size = &task->size;
    const double transforms = (double)(size->input_count + size->output_count);
    const double lanes = (double)task->lanes;
    /* The direct form works out a whole tile, however short the call. */
    const double repeats = fmax(lanes * FW_TILE_VECTORS / (double)task->period_frames, 1);
    double total = repeats * size->path_count * tap_ns * (double)plan->direct_taps / lanes;
    double bytes = 0;
    for (size_t i = 0; i < plan->segment_count; i++) {
        const FwSegmentPlan *segment = &plan->segments[i];
        const double block = (double)segment->block_frames;
        const double levels = __builtin_ctzl(segment->block_frames);
        const double partitions = (double)segment->partitions;
        bytes += ((double)size->input_count + size->path_count) * partitions * block * BIN_BYTES;

        const double moves =
            spectra_moved(segment->partitions, segment->batch, size) + 4 * transforms;
        total += transforms * (level_ns * levels / lanes + call_ns / block);
        total += moves * move_ns(bytes);
        total += size->path_count * (partitions * product_ns + run_ns) / lanes;
        total += segment->due_frame ? wake_ns / block : 0;
    }
    return total;
}

static FwSegmentPlan segment_for(size_t block, const FwConvolverPlan *plan, const Task *task)
{
    if (block == plan->head_frames && plan->direct_taps == 0) {
        return (FwSegmentPlan){.block_frames = block, .lead = FW_LEAD_NONE};
    }
    /* A block that every period completes is an even load as it is. */
    if (block == plan->head_frames || block <= task->period_frames) {
        return (FwSegmentPlan){.block_frames = block, .lead = FW_LEAD_PROMPT};
    }
    const size_t due_frame = block - fw_max_size(plan->head_frames, FW_LATE_FADE_FRAMES);
    return (FwSegmentPlan){.block_frames = block,
                           .lead = FW_LEAD_DEFERRED,
                           .due_frame = block >= LEAST_WORKER_BLOCK_FRAMES ? due_frame : 0};
}

/** Doubling the batch adds a tier, which pays only if enough partitions are left for it. */
static size_t batch_for(const FwSegmentPlan *segment)
{
    size_t batch = 1;
    while (batch < LARGEST_BATCH && segment->partitions >= 3 * batch) {
        batch *= 2;
    }
    return batch;
}

/** A segment for each bit of `blocks`, each running until the next can take over. */
static bool lay_out(FwConvolverPlan *plan, size_t blocks, bool direct, const Task *task)
{
    const size_t head = blocks & -blocks;
    *plan = (FwConvolverPlan){.head_frames = head, .direct_taps = direct ? head : 0};
    if (task->size.tap_count <= plan->direct_taps) {
        return blocks == head;
    }
    if (__builtin_popcountl(blocks) > (task->options->uniform ? 1 : FW_MAX_SEGMENTS)) {
        return false;
    }
    for (size_t rest = blocks; rest; rest &= rest - 1) {
        plan->segments[plan->segment_count++] = segment_for(rest & -rest, plan, task);
    }
    size_t end_tap = task->size.tap_count;
    for (size_t i = plan->segment_count; i-- > 0;) {
        FwSegmentPlan *segment = &plan->segments[i];
        const size_t first_tap = fw_segment_plan_first_tap(segment);
        if (first_tap >= end_tap) {
            return false;
        }
        segment->partitions =
            1 + ((end_tap - first_tap - 1) >> __builtin_ctzl(segment->block_frames));
        segment->batch = batch_for(segment);
        end_tap = first_tap;
    }
    return true;
}

static size_t largest_block(const FwConvolverSize *size)
{
    const double channels = (double)fw_max_size(size->input_count, size->output_count);
    const size_t tap_count =
        (size_t)((double)size->tap_count * fmin(size->path_count / channels, 1));
    const size_t affordable =
        fw_max_size(fw_next_power_of_two(tap_count / LEAST_TAPS_PER_BLOCK_FRAME + 1) / 2,
                    ALWAYS_AFFORDABLE_BLOCK_FRAMES);
    return fw_min_size(affordable, FW_MAX_BLOCK_FRAMES);
}

static bool suits_period(const FwConvolverPlan *plan, const Task *task)
{
    if (plan->direct_taps == 0) {
        const size_t period = task->options->period_frames;
        const bool small = plan->head_frames <= MOST_REDONE_BLOCK_FRAMES || task->options->uniform;
        return small && period > 0 && (period & (plan->head_frames - 1)) == 0;
    }
    return plan->head_frames <= fw_max_size(task->period_frames, ALWAYS_EVEN_BLOCK_FRAMES);
}

FwConvolverPlan fw_convolver_plan(FwConvolverSize size, size_t tile_frames,
                                  const FwConvolverOptions *options)
{
    const Task task = {size, tile_frames / FW_TILE_VECTORS,
                       options->period_frames ? options->period_frames : OFFLINE_PERIOD_FRAMES,
                       options};
    FwConvolverPlan best = {0};
    double least_ns = INFINITY;
    /* A set of block sizes is their sum, so counting in tiles tries every set. */
    const size_t end = 2 * largest_block(&size);
    for (size_t blocks = tile_frames; blocks < end; blocks += tile_frames) {
        for (int direct = 0; direct <= 1; direct++) {
            FwConvolverPlan plan;
            if (!lay_out(&plan, blocks, direct, &task) || !suits_period(&plan, &task)) {
                continue;
            }
            const double plan_ns = cost_ns(&plan, &task);
            if (plan_ns < least_ns) {
                least_ns = plan_ns;
                best = plan;
            }
        }
    }
    return best;
}
