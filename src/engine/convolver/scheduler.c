#include "engine/convolver/scheduler.h"

#include "engine/convolver/worker_job.h"
#include "engine/realtime.h"

#include <stdlib.h>

struct FwScheduler {
    FwSegment *segment;
    FwSegmentPlan plan;
    FwPoolJob *job; /**< NULL if the audio thread does it all. */
    bool handed_over;
    bool begun;         /**< A block has been begun since the last reset. */
    size_t spread_from; /**< The frame of the block at which the audio thread took on the work. */
    size_t turn;
    size_t turn_count;
    size_t filter_count;
    const float *playing[];
};

static void finish_block(void *segment)
{
    fw_segment_work(segment, 1, 1);
}

/** A job that no worker has started this far into the block comes back, to be spread. */
static size_t withdrawal_frame(const FwScheduler *stage)
{
    return fw_min_size(stage->plan.block_frames / 4 * 3, stage->plan.due_frame);
}

FwScheduler *fw_scheduler_new(const FwSegmentPlan *plan, const FwFir *filters, size_t filter_count,
                              const FwKernels *kernels, const FwConvolverOptions *options)
{
    FwScheduler *stage =
        fw_realtime_allocate(1, sizeof *stage + filter_count * sizeof(const float *));
    if (!stage) {
        return NULL;
    }
    stage->plan = *plan;
    stage->turn = options->turn;
    stage->turn_count = fw_max_size(options->turn_count, 1);
    stage->filter_count = filter_count;
    stage->segment = fw_segment_new(plan, filters, filter_count, kernels);
    const bool wants_job = options->workers && plan->due_frame;
    if (stage->segment && wants_job) {
        stage->job = fw_pool_job_new(options->workers, finish_block, stage->segment,
                                     withdrawal_frame(stage));
    }
    if (!stage->segment || (wants_job && !stage->job)) {
        fw_scheduler_free(stage);
        return NULL;
    }
    return stage;
}

void fw_scheduler_free(FwScheduler *stage)
{
    if (stage) {
        fw_pool_job_free(stage->job);
        fw_segment_free(stage->segment);
        free(stage);
    }
}

bool fw_scheduler_reset(FwScheduler *stage)
{
    if (stage->handed_over && !fw_pool_job_withdraw(stage->job) &&
        !fw_pool_job_collect(stage->job)) {
        return false;
    }
    stage->handed_over = false;
    stage->begun = false;
    fw_segment_reset(stage->segment);
    for (size_t i = 0; i < stage->filter_count; i++) {
        stage->playing[i] = NULL;
    }
    return true;
}

static void finish_and_play(FwScheduler *stage)
{
    finish_block(stage->segment);
    for (size_t i = 0; i < stage->filter_count; i++) {
        stage->playing[i] = fw_segment_output(stage->segment, i);
    }
}

static void begin_block(FwScheduler *stage, const FwInputRing *input, size_t newer)
{
    const size_t older = (newer ? newer : input->frames) - stage->plan.block_frames;
    fw_segment_begin(stage->segment, input->samples + older, input->samples + newer);
    stage->begun = true;
}

void fw_scheduler_refresh(FwScheduler *stage, const FwInputRing *input)
{
    if (input->position & (stage->plan.block_frames - 1)) {
        fw_segment_redo(stage->segment);
    } else {
        begin_block(stage, input, input->position);
    }
    finish_and_play(stage);
}

static void turn_block(FwScheduler *stage, const FwInputRing *input, bool live)
{
    const size_t end = input->position ? input->position : input->frames;
    if (stage->plan.lead == FW_LEAD_PROMPT) {
        begin_block(stage, input, end - stage->plan.block_frames);
        finish_and_play(stage);
    } else if (stage->plan.lead == FW_LEAD_DEFERRED) {
        if (stage->begun) {
            finish_and_play(stage);
        }
        begin_block(stage, input, end - stage->plan.block_frames);
        stage->spread_from = 0;
        stage->handed_over = live && stage->job && fw_pool_job_submit(stage->job);
    }
}

static bool watch_worker(FwScheduler *stage, size_t frame)
{
    if (frame == withdrawal_frame(stage) && fw_pool_job_withdraw(stage->job)) {
        fw_pool_job_count_late(stage->job);
        stage->handed_over = false;
        stage->spread_from = frame;
    } else if (frame == stage->plan.due_frame) {
        if (!fw_pool_job_collect(stage->job)) {
            fw_pool_job_count_late(stage->job);
            return false;
        }
        stage->handed_over = false;
    }
    return true;
}

/**
 * The time left in the block is shared out among the convolvers. Their transforms thus fall in
 * different callbacks, and each one's spectrum is still in the cache for its next step.
 */
static void work_in_turn(FwScheduler *stage, size_t frame)
{
    const size_t whole = stage->plan.block_frames - stage->spread_from;
    const size_t passed = (frame - stage->spread_from) * stage->turn_count;
    if (passed > stage->turn * whole) {
        fw_segment_work(stage->segment, fw_min_size(passed - stage->turn * whole, whole), whole);
    }
}

bool fw_scheduler_advance(FwScheduler *stage, const FwInputRing *input, bool live)
{
    const size_t block = stage->plan.block_frames;
    const size_t frame = input->position & (block - 1);
    if (stage->handed_over) {
        return watch_worker(stage, frame);
    }
    if (frame == 0) {
        turn_block(stage, input, live);
    } else if (stage->plan.lead == FW_LEAD_DEFERRED && stage->begun) {
        work_in_turn(stage, frame);
    }
    return true;
}

const float *fw_scheduler_output(const FwScheduler *stage, size_t filter, size_t position)
{
    const float *block = stage->playing[filter];
    return block ? block + (position & (stage->plan.block_frames - 1)) : NULL;
}
