#include "engine/convolver/convolver_state.h"

#include <string.h>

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
    for (size_t i = 0; i < convolver->input_count; i++) {
        memset(ring_of(convolver, i) - convolver->direct_taps, 0,
               convolver->direct_taps * sizeof(float));
    }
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
static void run_output(const FwConvolver *convolver, size_t index, float *output, size_t frames)
{
    const size_t tile_mask = convolver->kernels->tile_frames - 1;
    const size_t skipped = convolver->input.position & tile_mask;
    const size_t first = convolver->input.position - skipped;
    const size_t span = (skipped + frames + tile_mask) & ~tile_mask;

    const float *parts[FW_MAX_SEGMENTS];
    size_t part_count = 0;
    for (size_t i = 0; i < convolver->segment_count; i++) {
        parts[part_count] = fw_scheduler_output(convolver->schedulers[i], index, first);
        part_count += parts[part_count] != NULL;
    }
    float *sum = span == frames ? output : convolver->scratch;
    const Output *own = &convolver->outputs[index];
    if (own->head_count == 0) {
        convolver->kernels->direct(convolver->input.samples, NULL, 0, parts, part_count, sum, span);
    }
    for (size_t i = 0; i < own->head_count; i++) {
        convolver->kernels->direct(own->heads[i].input + first, own->heads[i].taps,
                                   convolver->direct_taps, parts, part_count, sum, span);
        parts[0] = sum;
        part_count = 1;
    }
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
        for (size_t i = 0; i < convolver->input_count; i++) {
            float *copy = ring_of(convolver, i) - convolver->direct_taps;
            memcpy(copy, copy + input->frames, convolver->direct_taps * sizeof(float));
        }
        input->position = 0;
    }
    for (size_t i = 0; i < convolver->segment_count; i++) {
        if (!fw_scheduler_advance(convolver->schedulers[i], input, convolver->live)) {
            enter(convolver, FADING_OUT);
        }
    }
}

/** Runs to the end of the head block at most, and returns how many frames that was. */
static size_t run_piece(FwConvolver *convolver, const float *const *inputs, float *const *outputs,
                        size_t done, size_t frames)
{
    FwInputRing *ring = &convolver->input;
    const size_t room = convolver->head_frames - (ring->position & (convolver->head_frames - 1));
    const size_t piece = fw_min_size(frames - done, room);

    for (size_t i = 0; i < convolver->input_count; i++) {
        float *samples = ring_of(convolver, i) + ring->position;
        memcpy(samples, inputs[convolver->input_buffers[i]] + done, piece * sizeof *samples);
        if (convolver->state == FADING_IN) {
            apply_fade(convolver, samples, piece);
        }
        if (convolver->direct_taps == 0 && piece < room) {
            /* What is yet to come cannot reach this output, but its rounding errors could. */
            memset(samples + piece, 0, (room - piece) * sizeof *samples);
        }
    }
    if (convolver->direct_taps == 0) {
        fw_scheduler_refresh(convolver->schedulers[0], ring);
    }
    for (size_t i = 0; i < convolver->output_count; i++) {
        run_output(convolver, i, outputs[convolver->outputs[i].buffer] + done, piece);
    }
    ring->position += piece;
    convolver->faded_frames += piece;
    if (piece == room) {
        end_head_block(convolver);
    }
    return piece;
}

void fw_convolver_run_paths(FwConvolver *convolver, const float *const *inputs,
                            float *const *outputs, size_t frames)
{
    if (convolver->state == STALLED) {
        restart(convolver, FADING_IN);
    }
    size_t done = 0;
    while (done < frames && convolver->state != STALLED) {
        done += run_piece(convolver, inputs, outputs, done, frames);
    }
    for (size_t i = 0; done < frames && i < convolver->output_count; i++) {
        memset(outputs[convolver->outputs[i].buffer] + done, 0, (frames - done) * sizeof(float));
    }
}

void fw_convolver_run(FwConvolver *convolver, const float *input, float *const *outputs,
                      size_t frames)
{
    fw_convolver_run_paths(convolver, &input, outputs, frames);
}
