#include "engine/convolver/segment_state.h"

#include "engine/samples.h"

#include <string.h>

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
        SegmentInput *input = &segment->inputs[i];
        input->slot = (input->slot ? input->slot : input->depth) - 1;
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
    const size_t frames = segment->plan.block_frames;
    const float *newer = segment->newer + index * segment->input_stride;
    if (input->depth > 0 && !fw_samples_are_silent(newer, frames)) {
        input->last_block = segment->block;
        input->first_block = input->first_block ? input->first_block : segment->block;
    } else if (segment->block - input->last_block > input->depth) {
        input->first_block = 0;
    }
    if (!input->first_block) {
        input->filled = 0;
        return;
    }
    const uint64_t age = segment->block - input->first_block;
    input->filled = age < input->depth ? (size_t)age + 1 : input->depth;
    float **line = input->line + input->slot;
    /* A batch reads a little further back than its last block needs. */
    for (size_t k = 1; age == 0 && k < fw_min_size(segment->plan.batch, input->depth); k++) {
        memset(line[k], 0, 2 * frames * sizeof(float));
    }
    const float *older = age > 0 ? segment->older + index * segment->input_stride : NULL;
    segment->kernels->forward(older, newer, line[0], frames);
}

static bool has_sound(const SegmentOutput *output)
{
    for (const Tier *tier = output->tiers; tier < output->tiers + MOST_TIERS; tier++) {
        for (size_t i = 0; i < tier->run_count; i++) {
            if (tier->runs[i].input->filled > 0) {
                return true;
            }
        }
    }
    return false;
}

static void find_sounding_outputs(FwSegment *segment)
{
    for (size_t i = 0; i < segment->output_count; i++) {
        SegmentOutput *output = &segment->outputs[i];
        if (!has_sound(output)) {
            output->first_block = 0;
        } else if (!output->first_block) {
            output->first_block = segment->block;
        }
    }
}

/** For a tier that had nothing to add to them. */
static void pass_sums_on(const FwProduct *product, size_t first, size_t floats)
{
    for (size_t block = 0; block < product->batch; block++) {
        const size_t at = block * product->stride + first;
        if (product->from) {
            memcpy(product->to + at, product->from + at, floats * sizeof(float));
        } else {
            memset(product->to + at, 0, floats * sizeof(float));
        }
    }
}

/**
 * A tier adds to the sums that the one above it made: their first half if that was just now, and
 * otherwise their second. The result always goes to the front, so that a block can be redone.
 */
static void multiply_tier(const FwSegment *segment, const SegmentOutput *output, size_t index,
                          size_t slice, bool second_half)
{
    const Tier *tier = &output->tiers[index];
    const size_t batch = (size_t)1 << index;
    const size_t floats = 2 * segment->kernels->tile_frames * segment->slice_tiles;
    FwProduct product = {.batch = batch,
                         .filter = tier->filter + slice * segment->slice_floats[index],
                         .to = output->sums,
                         .stride = segment->spectrum_stride};
    if (batch < segment->plan.batch && !second_half) {
        product.from = output->sums;
    } else if (batch < segment->plan.batch && output->first_block + batch <= segment->block) {
        product.from = output->sums + batch * product.stride;
    }
    for (const Run *run = tier->runs; run < tier->runs + tier->run_count; run++) {
        const SegmentInput *input = run->input;
        const size_t youngest = run->first - (batch - 1);
        if (youngest < input->filled) {
            product.signals = (const float *const *)input->line + input->slot + youngest;
            product.partitions = run->count;
            product.terms = fw_min_size(run->count, input->filled - youngest);
            segment->kernels->multiply(&product, slice * segment->slice_tiles,
                                       (slice + 1) * segment->slice_tiles);
            product.from = product.to;
        }
        product.filter += run->count * floats;
    }
    if (product.from != product.to) {
        pass_sums_on(&product, slice * floats, floats);
    }
}

/** Neighbouring slices begin their batches in different blocks, for an even load. */
static void multiply_slice(FwSegment *segment, size_t slice)
{
    if (slice == 0) {
        find_sounding_outputs(segment);
    }
    const size_t phase = (size_t)segment->block + segment->batch_phase + slice;
    for (size_t tier = (size_t)__builtin_ctzl(phase | segment->plan.batch) + 1; tier-- > 0;) {
        for (size_t i = 0; i < segment->output_count; i++) {
            if (segment->outputs[i].first_block) {
                multiply_tier(segment, &segment->outputs[i], tier, slice, phase >> tier & 1);
            }
        }
    }
}

static void transform_output(const FwSegment *segment, const SegmentOutput *output)
{
    if (output->first_block) {
        segment->kernels->inverse(output->sums, output->samples + segment->output_offset,
                                  segment->plan.block_frames);
    }
}

static uint64_t step_cost(const FwSegment *segment, size_t step)
{
    const size_t first_output = segment->input_count + segment->slices;
    if (step < segment->input_count) {
        return segment->inputs[step].depth ? segment->transform_cost : 0;
    }
    if (step < first_output) {
        return segment->slice_cost;
    }
    return segment->outputs[step - first_output].sums ? segment->transform_cost : 0;
}

static void run_steps(FwSegment *segment, size_t end)
{
    const size_t first_output = segment->input_count + segment->slices;
    size_t step = segment->next_step;
    for (; step < fw_min_size(end, segment->input_count); step++) {
        transform_input(segment, step);
    }
    for (; step < fw_min_size(end, first_output); step++) {
        multiply_slice(segment, step - segment->input_count);
    }
    for (; step < end; step++) {
        transform_output(segment, &segment->outputs[step - first_output]);
    }
    segment->next_step = step;
}

void fw_segment_work(FwSegment *segment, size_t done, size_t whole)
{
    size_t end = done == whole ? step_count(segment) : segment->next_step;
    /* A step is taken once its middle is due. */
    for (; end < step_count(segment); end++) {
        const uint64_t cost = step_cost(segment, end);
        if ((segment->cost_so_far + cost / 2) * whole > segment->block_cost * done) {
            break;
        }
        segment->cost_so_far += cost;
    }
    if (end > segment->next_step) {
        run_steps(segment, end);
    }
}

const float *fw_segment_output(const FwSegment *segment, size_t output)
{
    const SegmentOutput *own = &segment->outputs[output];
    return own->first_block ? own->samples + segment->output_offset : NULL;
}
