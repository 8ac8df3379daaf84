#include "engine/convolver/scheduler.h"

struct FwScheduler {
    FwSegment *segment;
    FwSegmentPlan plan;
    FwPoolJob *job; /**< NULL if the audio thread does it all. */
    bool handed_over;
    bool begun;         /**< A block has been begun since the last reset. */
    size_t spread_from; /**< The frame of the block at which the audio thread took on the work. */
    size_t turn;
    size_t own_turns;
    size_t turn_count;
    size_t output_count;
    const float *playing[];
};

static void finish_block(void *segment)
{
    fw_segment_work(segment, 1, 1);
}

/** A job that no worker has started this far into the block comes back, to be spread. */
static size_t withdrawal_frame(const FwScheduler *scheduler)
{
    return fw_min_size(scheduler->plan.block_frames / 4 * 3, scheduler->plan.due_frame);
}

FwScheduler *fw_scheduler_new(const FwSegmentPlan *plan, const FwRouting *routing,
                              const FwKernels *kernels, const FwConvolverOptions *options,
                              FwArena *arena)
{
    FwScheduler *scheduler =
        fw_arena_take(arena, sizeof *scheduler + routing->output_count * sizeof(const float *));
    if (!scheduler) {
        return NULL;
    }
    scheduler->plan = *plan;
    scheduler->turn = options->turn;
    scheduler->own_turns = 1 + options->extra_turns;
    scheduler->turn_count = fw_max_size(options->turn_count, 1);
    scheduler->output_count = routing->output_count;
    scheduler->segment = fw_segment_new(plan, routing, kernels, options->turn, arena);
    if (scheduler->segment && options->workers && plan->due_frame) {
        scheduler->job = fw_pool_job_new(options->workers, finish_block, scheduler->segment,
                                         withdrawal_frame(scheduler));
        return scheduler->job ? scheduler : NULL;
    }
    return scheduler->segment ? scheduler : NULL;
}

void fw_scheduler_stop(FwScheduler *scheduler)
{
    fw_pool_job_free(scheduler->job);
}

bool fw_scheduler_reset(FwScheduler *scheduler)
{
    if (scheduler->handed_over && !fw_pool_job_withdraw(scheduler->job) &&
        !fw_pool_job_collect(scheduler->job)) {
        return false;
    }
    scheduler->handed_over = false;
    scheduler->begun = false;
    fw_segment_reset(scheduler->segment);
    for (size_t i = 0; i < scheduler->output_count; i++) {
        scheduler->playing[i] = NULL;
    }
    return true;
}

static void finish_and_play(FwScheduler *scheduler)
{
    finish_block(scheduler->segment);
    for (size_t i = 0; i < scheduler->output_count; i++) {
        scheduler->playing[i] = fw_segment_output(scheduler->segment, i);
    }
}

static void begin_block(FwScheduler *scheduler, const FwInputRing *input, size_t newer)
{
    const size_t older = (newer ? newer : input->frames) - scheduler->plan.block_frames;
    fw_segment_begin(scheduler->segment, input->samples + older, input->samples + newer,
                     input->stride);
    scheduler->begun = true;
}

void fw_scheduler_refresh(FwScheduler *scheduler, const FwInputRing *input)
{
    if (input->position & (scheduler->plan.block_frames - 1)) {
        fw_segment_redo(scheduler->segment);
    } else {
        begin_block(scheduler, input, input->position);
    }
    finish_and_play(scheduler);
}

static void turn_block(FwScheduler *scheduler, const FwInputRing *input, bool live)
{
    const size_t end = input->position ? input->position : input->frames;
    if (scheduler->plan.lead == FW_LEAD_PROMPT) {
        begin_block(scheduler, input, end - scheduler->plan.block_frames);
        finish_and_play(scheduler);
    } else if (scheduler->plan.lead == FW_LEAD_DEFERRED) {
        if (scheduler->begun) {
            finish_and_play(scheduler);
        }
        begin_block(scheduler, input, end - scheduler->plan.block_frames);
        scheduler->spread_from = 0;
        scheduler->handed_over = live && scheduler->job && fw_pool_job_submit(scheduler->job);
    }
}

static bool watch_worker(FwScheduler *scheduler, size_t frame)
{
    if (frame == withdrawal_frame(scheduler) && fw_pool_job_withdraw(scheduler->job)) {
        fw_pool_job_count_late(scheduler->job);
        scheduler->handed_over = false;
        scheduler->spread_from = frame;
    } else if (frame == scheduler->plan.due_frame) {
        if (!fw_pool_job_collect(scheduler->job)) {
            fw_pool_job_count_late(scheduler->job);
            return false;
        }
        scheduler->handed_over = false;
    }
    return true;
}

/**
 * The time left in the block is shared out among the convolvers. Their transforms thus fall in
 * different callbacks, and each one's spectrum is still in the cache for its next step.
 */
static void work_in_turn(FwScheduler *scheduler, size_t frame)
{
    const size_t whole = scheduler->plan.block_frames - scheduler->spread_from;
    const size_t passed = (frame - scheduler->spread_from) * scheduler->turn_count;
    const size_t from = scheduler->turn * whole;
    const size_t length = scheduler->own_turns * whole;
    if (passed > from) {
        fw_segment_work(scheduler->segment, fw_min_size(passed - from, length), length);
    }
}

bool fw_scheduler_advance(FwScheduler *scheduler, const FwInputRing *input, bool live)
{
    const size_t block = scheduler->plan.block_frames;
    const size_t frame = input->position & (block - 1);
    if (scheduler->handed_over) {
        return watch_worker(scheduler, frame);
    }
    if (frame == 0) {
        turn_block(scheduler, input, live);
    } else if (scheduler->plan.lead == FW_LEAD_DEFERRED && scheduler->begun) {
        work_in_turn(scheduler, frame);
    }
    return true;
}

const float *fw_scheduler_output(const FwScheduler *scheduler, size_t output, size_t position)
{
    const float *block = scheduler->playing[output];
    return block ? block + (position & (scheduler->plan.block_frames - 1)) : NULL;
}
