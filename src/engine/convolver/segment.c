#include "engine/convolver/segment_state.h"

#include "engine/samples.h"

static size_t step_count(const FwSegment *segment)
{
    return segment->input_count + segment->slices + segment->output_count;
}

void fw_segment_reset(FwSegment *segment)
{
    for (size_t i = 0; i < segment->input_count; i++) {
        segment->inputs[i].first_block = 0;
    }
    for (size_t i = 0; i < segment->output_count; i++) {
        segment->outputs[i].first_block = 0;
    }
    segment->block = 0;
    segment->next_step = step_count(segment);
}

void fw_segment_begin(FwSegment *segment, const float *older, const float *newer, size_t stride)
{
    segment->older = older;
    segment->newer = newer;
    segment->input_stride = stride;
    segment->block++;
    for (size_t i = 0; i < segment->input_count; i++) {
        FwSpectrumLine *line = &segment->inputs[i].line;
        line->slot = (line->slot ? line->slot : line->depth) - 1;
    }
    segment->output_offset ^=
        segment->plan.lead == FW_LEAD_DEFERRED ? segment->plan.block_frames : 0;
    fw_segment_redo(segment);
}

void fw_segment_redo(FwSegment *segment)
{
    segment->next_step = 0;
    segment->cost_so_far = 0;
}

/** Once a line holds only silence, it counts as empty, and gets no spectra until there is sound. */
static void transform_input(FwSegment *segment, size_t index)
{
    SegmentInput *input = &segment->inputs[index];
    FwSpectrumLine *line = &input->line;
    const size_t frames = segment->plan.block_frames;
    const float *newer = segment->newer + index * segment->input_stride;
    if (!fw_samples_are_silent(newer, frames)) {
        input->last_block = segment->block;
        input->first_block = input->first_block ? input->first_block : segment->block;
    } else if (segment->block - input->last_block > line->depth) {
        input->first_block = 0;
    }
    if (!input->first_block) {
        line->filled = 0;
        return;
    }
    const uint64_t age = segment->block - input->first_block;
    line->filled = age < line->depth ? (size_t)age + 1 : line->depth;
    const float *older = age > 0 ? segment->older + index * segment->input_stride : NULL;
    float *slot = line->spectra + line->slot * 2 * segment->kernels->tile_frames;
    segment->kernels->forward(older, newer, segment->work, slot, line->depth, frames);
}

static void find_sounding_outputs(FwSegment *segment)
{
    for (size_t i = 0; i < segment->output_count; i++) {
        SegmentOutput *output = &segment->outputs[i];
        size_t run = 0;
        while (run < output->run_count && output->runs[run].line->filled == 0) {
            run++;
        }
        if (run == output->run_count) {
            output->first_block = 0;
        } else if (!output->first_block) {
            output->first_block = segment->block;
        }
    }
}

/**
 * The products wait on memory, not on arithmetic. So while a tile's spectra are in the cache, the
 * sums of the next few blocks are worked out too, which then lack only their newest terms. The
 * spectrum is cut into as many parts as a batch has blocks, and they take turns, for an even load.
 */
static void multiply_part(const FwSegment *segment, const SegmentOutput *output, size_t part,
                          size_t slice)
{
    const size_t place = part * segment->slices + slice;
    FwProduct product = {
        .runs = output->runs,
        .run_count = output->run_count,
        .filter = output->filter + place * segment->slice_floats,
        .ages = SIZE_MAX,
        .sum = output->sum,
        .batch = 1,
        .ahead = output->ahead,
        .spectrum_tiles = segment->tiles,
    };
    const size_t blocks_since_turn = (segment->block + part) & (segment->plan.batch - 1);
    if (blocks_since_turn == 0) {
        product.batch = segment->plan.batch;
    } else if (output->first_block + blocks_since_turn <= segment->block) {
        product.carried = output->ahead + (blocks_since_turn - 1) * 2 * segment->plan.block_frames;
        product.ages = blocks_since_turn;
    }
    const size_t first_tile = place * segment->slice_tiles;
    segment->kernels->multiply(&product, first_tile, first_tile + segment->slice_tiles);
}

static void multiply_slice(FwSegment *segment, size_t slice)
{
    if (slice == 0) {
        find_sounding_outputs(segment);
    }
    for (size_t part = 0; part < segment->plan.batch; part++) {
        for (size_t i = 0; i < segment->output_count; i++) {
            if (segment->outputs[i].first_block) {
                multiply_part(segment, &segment->outputs[i], part, slice);
            }
        }
    }
}

static void transform_output(const FwSegment *segment, const SegmentOutput *output)
{
    if (output->first_block) {
        segment->kernels->inverse(output->sum, output->samples + segment->output_offset,
                                  segment->plan.block_frames);
    }
}

/** Whether the middle of the next step comes within the goal. If so, it counts as taken. */
static bool take_step(FwSegment *segment, uint64_t cost, uint64_t goal)
{
    if (segment->cost_so_far + cost / 2 > goal) {
        return false;
    }
    segment->cost_so_far += cost;
    segment->next_step++;
    return true;
}

void fw_segment_work(FwSegment *segment, size_t done, size_t whole)
{
    const size_t first_slice = segment->input_count;
    const size_t first_output = first_slice + segment->slices;
    if (segment->next_step == step_count(segment)) {
        return;
    }
    const uint64_t goal = done == whole ? UINT64_MAX : segment->block_cost * done / whole;
    for (size_t step = segment->next_step; step < step_count(segment); step++) {
        if (step < first_slice) {
            if (segment->inputs[step].line.depth == 0) {
                segment->next_step++;
            } else if (take_step(segment, segment->transform_cost, goal)) {
                transform_input(segment, step);
            }
        } else if (step < first_output) {
            if (take_step(segment, segment->slice_cost, goal)) {
                multiply_slice(segment, step - first_slice);
            }
        } else {
            const SegmentOutput *output = &segment->outputs[step - first_output];
            if (take_step(segment, output->partitions ? segment->transform_cost : 0, goal)) {
                transform_output(segment, output);
            }
        }
        if (segment->next_step == step) {
            return;
        }
    }
}

const float *fw_segment_output(const FwSegment *segment, size_t output)
{
    const SegmentOutput *own = &segment->outputs[output];
    return own->first_block ? own->samples + segment->output_offset : NULL;
}
