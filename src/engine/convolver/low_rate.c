#include "engine/convolver/low_rate.h"

#include "engine/convolver/low_rate_fit.h"
#include "engine/samples.h"

#include <string.h>

enum {
    SPAN = FW_RESAMPLING_SPAN,
    /** At the full rate, and a multiple of every factor. */
    PIECE_FRAMES = 4 * FW_MOST_DECIMATION,
};

/** A cycle is the `factor` frames of one low-rate frame, which plays in the cycle after its own. */
struct FwLowRate {
    const FwKernels *kernels;
    FwConvolver *convolver;
    size_t factor;
    size_t phase; /**< How far the present cycle has come. */
    size_t input_count;
    size_t output_count;
    size_t *input_buffers;
    size_t *output_buffers;
    float *window;
    float **recent; /**< Each input from SPAN - 1 cycles before the present one. */
    float **low_inputs;
    float **low_outputs; /**< Each follows its SPAN frames before. */
    float *scratch;      /**< For calls that begin or end within a cycle. */
};

/** `count` buffers, each after `lead` frames of its own. */
static float **take_buffers(FwArena *arena, size_t count, size_t lead, size_t frames)
{
    float **buffers = FW_ARENA_NEW(arena, float *, count);
    float *samples = FW_ARENA_NEW(arena, float, count *(lead + frames));
    for (size_t i = 0; buffers && samples && i < count; i++) {
        buffers[i] = samples + i * (lead + frames) + lead;
    }
    return samples ? buffers : NULL;
}

static bool build(FwLowRate *self, const FwRouting *routing, size_t period_frames, FwArena *arena)
{
    const size_t factor = self->factor;
    self->input_count = routing->input_count;
    self->output_count = routing->output_count;
    self->input_buffers = FW_ARENA_NEW(arena, size_t, self->input_count);
    self->output_buffers = FW_ARENA_NEW(arena, size_t, self->output_count);
    self->window = FW_ARENA_NEW(arena, float, SPAN *factor);
    self->recent = take_buffers(arena, self->input_count, 0, (SPAN - 1) * factor + PIECE_FRAMES);
    self->low_inputs = take_buffers(arena, self->input_count, 0, PIECE_FRAMES / factor);
    self->low_outputs = take_buffers(arena, self->output_count, SPAN, PIECE_FRAMES / factor);
    self->scratch = FW_ARENA_NEW(arena, float, PIECE_FRAMES);
    if (!self->input_buffers || !self->output_buffers || !self->window || !self->recent ||
        !self->low_inputs || !self->low_outputs || !self->scratch) {
        return false;
    }
    memcpy(self->input_buffers, routing->inputs, self->input_count * sizeof(size_t));
    memcpy(self->output_buffers, routing->outputs, self->output_count * sizeof(size_t));
    fw_low_rate_window(factor, self->window);

    /* No block fits an odd period, so the plan starts in direct form. */
    const size_t low_period = period_frames ? period_frames / factor | 1 : 0;
    self->convolver =
        fw_convolver_new_for_paths(routing->paths, routing->path_count, self->kernels,
                                   &(FwConvolverOptions){.period_frames = low_period}, arena);
    return self->convolver != NULL;
}

FwLowRate *fw_low_rate_new(const FwFirPath *paths, size_t path_count, size_t factor,
                           const FwKernels *kernels, size_t period_frames, FwArena *arena)
{
    FwLowRate *self = FW_ARENA_NEW(arena, FwLowRate, 1);
    if (!self) {
        return NULL;
    }
    self->kernels = kernels;
    self->factor = factor;
    FwRouting *routing = fw_routing_new(paths, path_count);
    const bool whole = routing && build(self, routing, period_frames, arena);
    fw_routing_free(routing);
    return whole ? self : NULL;
}

void fw_low_rate_reset(FwLowRate *low_rate)
{
    low_rate->phase = 0;
    for (size_t i = 0; i < low_rate->input_count; i++) {
        memset(low_rate->recent[i], 0, (SPAN - 1) * low_rate->factor * sizeof(float));
    }
    for (size_t i = 0; i < low_rate->output_count; i++) {
        memset(low_rate->low_outputs[i] - SPAN, 0, SPAN * sizeof(float));
    }
    fw_convolver_reset(low_rate->convolver);
}

/** `cycles` is how many these frames complete. */
static void decimate_input(const FwLowRate *self, size_t index, const float *input, size_t frames,
                           size_t cycles)
{
    float *recent = self->recent[index];
    const size_t known = (SPAN - 1) * self->factor + self->phase;
    memcpy(recent + known, input, frames * sizeof *input);
    if (cycles > 0) {
        const size_t used = cycles * self->factor;
        self->kernels->decimate(recent, self->window, self->factor, self->low_inputs[index],
                                cycles);
        memmove(recent, recent + used, (known + frames - used) * sizeof *recent);
    }
}

static void interpolate_output(const FwLowRate *self, size_t index, float *output, size_t frames,
                               size_t cycles)
{
    float *low = self->low_outputs[index];
    if (self->phase == 0 && frames == cycles * self->factor) {
        self->kernels->interpolate(low - 1, cycles, self->window, self->factor, output);
    } else {
        const size_t begun = (self->phase + frames + self->factor - 1) / self->factor;
        memset(self->scratch, 0, begun * self->factor * sizeof(float));
        self->kernels->interpolate(low - 1, begun, self->window, self->factor, self->scratch);
        fw_samples_add_scaled(self->scratch + self->phase, output, frames, 1);
    }
    memmove(low - SPAN, low - SPAN + cycles, SPAN * sizeof *low);
}

void fw_low_rate_add(FwLowRate *low_rate, const float *const *inputs, float *const *outputs,
                     size_t frames)
{
    for (size_t done = 0, piece; done < frames; done += piece) {
        piece = fw_min_size(frames - done, PIECE_FRAMES - low_rate->phase);
        const size_t cycles = (low_rate->phase + piece) / low_rate->factor;
        for (size_t i = 0; i < low_rate->input_count; i++) {
            decimate_input(low_rate, i, inputs[low_rate->input_buffers[i]] + done, piece, cycles);
        }
        fw_convolver_run_paths(low_rate->convolver, (const float *const *)low_rate->low_inputs,
                               low_rate->low_outputs, cycles);
        for (size_t i = 0; i < low_rate->output_count; i++) {
            interpolate_output(low_rate, i, outputs[low_rate->output_buffers[i]] + done, piece,
                               cycles);
        }
        low_rate->phase += piece - cycles * low_rate->factor;
    }
}
