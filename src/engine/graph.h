/* Runners joined by numbered signals. They run in the order in which they were added. */
#pragma once

#include "engine/profile/stage_type.h"

typedef struct FwGraph FwGraph;

/** Input n is signal n. Those that fw_graph_add_signal() makes follow the outputs. */
static inline size_t fw_output_signal(size_t output)
{
    return FW_MAX_CHANNELS + output;
}

typedef struct FwWire {
    size_t from;
    size_t to;
} FwWire;

typedef struct FwTerm {
    size_t signal;
    float gain;
} FwTerm;

FwGraph *fw_graph_new(size_t input_count, size_t output_count, FwError *error);
void fw_graph_free(FwGraph *graph);

bool fw_graph_add_signal(FwGraph *graph, size_t *signal, FwError *error);

/** Starts a runner. There is a wire for each member of the group. */
bool fw_graph_add_stages(FwGraph *graph, const FwStageType *type, const FwStageGroup *group,
                         const FwWire *wires, FwError *error);

/** There is at least one term, and only the first may be `target` itself. */
bool fw_graph_add_sum(FwGraph *graph, const FwTerm *terms, size_t count, size_t target,
                      FwError *error);

/* The rest is realtime. */

void fw_graph_go_live(FwGraph *graph);
void fw_graph_reset(FwGraph *graph);

/** Up to FW_BLOCK_FRAMES, from frame `start` of the buffers. */
void fw_graph_run(FwGraph *graph, const float *const *inputs, float *const *outputs, size_t start,
                  size_t frames);
