/*
 * A signal-flow graph without feedback, built up as another program's configuration describes it.
 * Every signal in it is a sum of terms: an input, times a factor, through the filters on one way.
 */
#pragma once

#include "engine/profile/profile.h"

#include <stdint.h>

typedef struct FwFlowGraph FwFlowGraph;

/** A value, which lasts as long as its graph. Zeroed, it is silence. */
typedef struct FwFlowSignal {
    const struct FwFlowTerm *terms;
    size_t term_count;
    double gain; /**< Of all terms, since they were last mixed. */
} FwFlowSignal;

FwFlowGraph *fw_flow_new(double rate_hz);
void fw_flow_free(FwFlowGraph *graph);

/** For a format that tells its rate only with its first file of taps. */
void fw_flow_set_rate(FwFlowGraph *graph, double rate_hz);

FwFlowSignal fw_flow_input(FwFlowGraph *graph, size_t input);

/** Adds `more` times `factor` to `sum`. A graph that grows too large fails at the end. */
void fw_flow_mix(FwFlowGraph *graph, FwFlowSignal *sum, FwFlowSignal more, double factor);

/** Sends the signal through a gain, a delay, bands, biquads or a FIR filter, which is copied. */
bool fw_flow_filter(FwFlowGraph *graph, FwFlowSignal *signal, FwStage stage, FwError *error);

/** The same for a delay in frames. */
bool fw_flow_delay(FwFlowGraph *graph, FwFlowSignal *signal, double frames, FwError *error);

/** One more than the highest input that the signal holds; 0 for silence. */
size_t fw_flow_input_count(FwFlowSignal signal);

/** Channels side by side, of which some are selected for the next filter. */
typedef struct FwBus {
    FwFlowGraph *graph;
    FwFlowSignal signals[FW_MAX_CHANNELS];
    uint64_t selected; /**< One bit each. */
} FwBus;

static inline uint64_t fw_channel_bit(size_t channel)
{
    return UINT64_C(1) << channel;
}

static inline uint64_t fw_first_channels(size_t count)
{
    return count < FW_MAX_CHANNELS ? fw_channel_bit(count) - 1 : UINT64_MAX;
}

/** The first `count` inputs, all selected. */
FwBus fw_bus_of_inputs(FwFlowGraph *graph, size_t count);

bool fw_bus_filter(FwBus *bus, FwStage stage, FwError *error);
