#include "engine/convolver/convolver.h"

#include "base/numbers.h"
#include "engine/convolver/scheduler.h"
#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

typedef enum State {
    PLAYING,
    FADING_OUT, /**< A worker is stuck, and its segment's output is about to run out. */
    STALLED,    /**< Silent until no worker has a block. */
    FADING_IN,  /**< Started afresh in the middle of the music, so the input is eased in. */
} State;

struct FwConvolver {
    const FwKernels *kernels;
    size_t filter_count;
    size_t head_frames;
    size_t direct_taps;
    float *heads;   /**< Each filter's first taps. */
    float *history; /**< The ring, after a copy of its end for the direct form to read. */
    float *scratch; /**< The head's output, for calls that begin or end within a tile. */
    FwInputRing input;
    bool live;
    State state;
    size_t faded_frames;
    size_t segment_count;
    FwScheduler *schedulers[FW_MAX_SEGMENTS];
};

static bool check_filter(FwFir filter, FwError *error)
{
    if (filter.count < 1 || filter.count > FW_MAX_CONVOLVER_TAPS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "a filter has %zu taps; it may have 1 to %d",
                       filter.count, FW_MAX_CONVOLVER_TAPS);
    }
    for (size_t n = 0; n < filter.count; n++) {
        if (!isfinite(filter.taps[n])) {
            return FW_FAIL(error, FW_ERR_FORMAT, "tap %zu of a filter is not a finite number", n);
        }
    }
    return true;
}

static bool build(FwConvolver *convolver, const FwConvolverPlan *plan, const FwFir *filters,
                  const FwConvolverOptions *options)
{
    const size_t head = plan->head_frames;
    const size_t direct = plan->direct_taps;
    const size_t largest_block =
        plan->segment_count ? plan->segments[plan->segment_count - 1].block_frames : head;
    convolver->head_frames = head;
    convolver->direct_taps = direct;
    convolver->input.frames = 3 * largest_block;
    convolver->history = FW_REALTIME_NEW(float, direct + convolver->input.frames);
    convolver->heads = fw_realtime_allocate(convolver->filter_count, direct * sizeof(float));
    convolver->scratch = FW_REALTIME_NEW(float, head);
    if (!convolver->history || !convolver->heads || !convolver->scratch) {
        return false;
    }
    convolver->input.samples = convolver->history + direct;
    for (size_t i = 0; i < convolver->filter_count; i++) {
        memcpy(convolver->heads + i * direct, filters[i].taps,
               fw_min_size(filters[i].count, direct) * sizeof(float));
    }
    for (size_t i = 0; i < plan->segment_count; i++) {
        convolver->schedulers[i] = fw_scheduler_new(
            &plan->segments[i], filters, convolver->filter_count, convolver->kernels, options);
        if (!convolver->schedulers[i]) {
            return false;
        }
        convolver->segment_count++;
    }
    return true;
}

FwConvolver *fw_convolver_new(const FwFir *filters, size_t filter_count,
                              const FwConvolverOptions *options, FwError *error)
{
    size_t longest = 0;
    for (size_t i = 0; i < filter_count; i++) {
        if (!check_filter(filters[i], error)) {
            return NULL;
        }
        longest = fw_max_size(longest, filters[i].count);
    }
    const FwKernels *kernels = fw_kernels_choose(error);
    if (!kernels) {
        return NULL;
    }
    FW_FLUSH_DENORMALS();
    const FwConvolverPlan plan =
        fw_convolver_plan(longest, filter_count, kernels->tile_frames, options);
    FwConvolver *convolver = FW_REALTIME_NEW(FwConvolver, 1);
    if (convolver) {
        convolver->kernels = kernels;
        convolver->filter_count = filter_count;
    }
    if (!convolver || !build(convolver, &plan, filters, options)) {
        fw_convolver_free(convolver);
        fw_error_set(error, FW_ERR_MEMORY, "out of memory for a filter of %zu taps", longest);
        return NULL;
    }
    return convolver;
}

void fw_convolver_free(FwConvolver *convolver)
{
    if (!convolver) {
        return;
    }
    for (size_t i = 0; i < convolver->segment_count; i++) {
        fw_scheduler_free(convolver->schedulers[i]);
    }
    free(convolver->heads);
    free(convolver->history);
    free(convolver->scratch);
    free(convolver);
}

void fw_convolver_go_live(FwConvolver *convolver)
{
    convolver->live = true;
}

static void enter(FwConvolver *convolver, State state)
{
    convolver->state = state;
    convolver->faded_frames = 0;
}

/** A busy worker is still reading the ring, so nothing may be written until all are back. */
static void restart(FwConvolver *convolver, State state)
{
    bool idle = true;
    for (size_t i = 0; i < convolver->segment_count; i++) {
        idle &= fw_scheduler_reset(convolver->schedulers[i]);
    }
    memset(convolver->history, 0, convolver->direct_taps * sizeof(float));
    convolver->input.position = 0;
    enter(convolver, idle ? state : STALLED);
}

void fw_convolver_reset(FwConvolver *convolver)
{
    restart(convolver, PLAYING);
}

static void apply_fade(const FwConvolver *convolver, float *samples, size_t frames)
{
    for (size_t n = 0; n < frames; n++) {
        const double risen =
            fw_raised_cosine((double)(convolver->faded_frames + n) / FW_LATE_FADE_FRAMES);
        samples[n] *= (float)(convolver->state == FADING_IN ? risen : 1 - risen);
    }
}

/**
 * The kernel works on whole tiles, even where a call covers only part of one. Each frame thus
 * meets the same operations in the same order, whatever the split.
 */
static void run_filter(const FwConvolver *convolver, size_t filter, float *output, size_t frames)
{
    const size_t tile_mask = convolver->kernels->tile_frames - 1;
    const size_t skipped = convolver->input.position & tile_mask;
    const size_t first = convolver->input.position - skipped;
    const size_t span = (skipped + frames + tile_mask) & ~tile_mask;

    const float *parts[FW_MAX_SEGMENTS];
    size_t part_count = 0;
    for (size_t i = 0; i < convolver->segment_count; i++) {
        parts[part_count] = fw_scheduler_output(convolver->schedulers[i], filter, first);
        part_count += parts[part_count] != NULL;
    }
    convolver->kernels->direct(convolver->input.samples + first,
                               convolver->heads + filter * convolver->direct_taps,
                               convolver->direct_taps, parts, part_count,
                               span == frames ? output : convolver->scratch, span);
    if (span != frames) {
        memcpy(output, convolver->scratch + skipped, frames * sizeof *output);
    }
    if (convolver->state == FADING_OUT) {
        apply_fade(convolver, output, frames);
    }
}

static void end_head_block(FwConvolver *convolver)
{
    if (convolver->state != PLAYING && convolver->faded_frames >= FW_LATE_FADE_FRAMES) {
        enter(convolver, convolver->state == FADING_OUT ? STALLED : PLAYING);
        if (convolver->state == STALLED) {
            return;
        }
    }
    FwInputRing *input = &convolver->input;
    if (input->position == input->frames) {
        memcpy(convolver->history, convolver->history + input->frames,
               convolver->direct_taps * sizeof(float));
        input->position = 0;
    }
    for (size_t i = 0; i < convolver->segment_count; i++) {
        if (!fw_scheduler_advance(convolver->schedulers[i], input, convolver->live)) {
            enter(convolver, FADING_OUT);
        }
    }
}

/** Runs to the end of the head block at most, and returns how many frames that was. */
static size_t run_piece(FwConvolver *convolver, const float *input, float *const *outputs,
                        size_t done, size_t frames)
{
    FwInputRing *ring = &convolver->input;
    const size_t room = convolver->head_frames - (ring->position & (convolver->head_frames - 1));
    const size_t piece = fw_min_size(frames - done, room);

    memcpy(ring->samples + ring->position, input + done, piece * sizeof *input);
    if (convolver->state == FADING_IN) {
        apply_fade(convolver, ring->samples + ring->position, piece);
    }
    if (convolver->direct_taps == 0) {
        /* What is yet to come cannot reach this output, but its rounding errors could. */
        memset(ring->samples + ring->position + piece, 0, (room - piece) * sizeof *input);
        fw_scheduler_refresh(convolver->schedulers[0], ring);
    }
    for (size_t i = 0; i < convolver->filter_count; i++) {
        run_filter(convolver, i, outputs[i] + done, piece);
    }
    ring->position += piece;
    convolver->faded_frames += piece;
    if (piece == room) {
        end_head_block(convolver);
    }
    return piece;
}

void fw_convolver_run(FwConvolver *convolver, const float *input, float *const *outputs,
                      size_t frames)
{
    if (convolver->state == STALLED) {
        restart(convolver, FADING_IN);
    }
    size_t done = 0;
    while (done < frames && convolver->state != STALLED) {
        done += run_piece(convolver, input, outputs, done, frames);
    }
    for (size_t i = 0; done < frames && i < convolver->filter_count; i++) {
        memset(outputs[i] + done, 0, (frames - done) * sizeof(float));
    }
}
