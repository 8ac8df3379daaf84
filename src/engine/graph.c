#include "engine/graph.h"

#include "engine/realtime.h"
#include "engine/samples.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_INNER_SIGNAL = 2 * FW_MAX_CHANNELS
};

typedef struct Node {
    const FwStageType *type;
    void *runner;
    size_t count;
    FwWire *wires; /**< One allocation, with room for the two lists of buffers after it. */
    const float **from;
    float **to;
} Node;

struct FwGraph {
    size_t input_count;
    size_t output_count;
    float **signals; /**< Those of the inputs and outputs are set for each block. */
    size_t signal_count;
    Node *nodes;
    size_t node_count;
};

FwGraph *fw_graph_new(size_t input_count, size_t output_count, FwError *error)
{
    FwGraph *graph = malloc(sizeof *graph);
    float **signals = calloc(FIRST_INNER_SIGNAL, sizeof *signals);
    if (!graph || !signals) {
        free(graph);
        free((void *)signals);
        return FW_NO_MEMORY(error);
    }
    *graph = (FwGraph){.input_count = input_count,
                       .output_count = output_count,
                       .signals = signals,
                       .signal_count = FIRST_INNER_SIGNAL};
    return graph;
}

void fw_graph_free(FwGraph *graph)
{
    if (!graph) {
        return;
    }
    for (size_t i = 0; i < graph->node_count; i++) {
        graph->nodes[i].type->stop(graph->nodes[i].runner);
        free(graph->nodes[i].wires);
    }
    for (size_t i = FIRST_INNER_SIGNAL; i < graph->signal_count; i++) {
        free(graph->signals[i]);
    }
    free((void *)graph->signals);
    free(graph->nodes);
    free(graph);
}

bool fw_graph_add_signal(FwGraph *graph, size_t *signal, FwError *error)
{
    float **signals = realloc((void *)graph->signals, (graph->signal_count + 1) * sizeof *signals);
    if (!signals) {
        return FW_FAIL_MEMORY(error);
    }
    graph->signals = signals;
    signals[graph->signal_count] = FW_REALTIME_NEW(float, FW_BLOCK_FRAMES);
    if (!signals[graph->signal_count]) {
        return FW_FAIL_MEMORY(error);
    }
    *signal = graph->signal_count++;
    return true;
}

/** Takes the runner, even on failure. Returns the node's wires, to be filled in. */
static FwWire *add_node(FwGraph *graph, const FwStageType *type, void *runner, size_t count,
                        FwError *error)
{
    Node *nodes = realloc(graph->nodes, (graph->node_count + 1) * sizeof *nodes);
    graph->nodes = nodes ? nodes : graph->nodes;
    FwWire *wires =
        nodes ? fw_realtime_allocate(count, sizeof(FwWire) + 2 * sizeof(float *)) : NULL;
    if (!wires) {
        type->stop(runner);
        return FW_NO_MEMORY(error);
    }
    float **buffers = (float **)(wires + count);
    nodes[graph->node_count++] =
        (Node){type, runner, count, wires, (const float **)buffers, buffers + count};
    return wires;
}

bool fw_graph_add_stages(FwGraph *graph, const FwStageType *type, const FwStageGroup *group,
                         const FwWire *wires, FwError *error)
{
    void *runner = type->start(group, error);
    FwWire *own = runner ? add_node(graph, type, runner, group->count, error) : NULL;
    if (own) {
        memcpy(own, wires, group->count * sizeof *wires);
    }
    return own != NULL;
}

typedef struct Sum {
    size_t count;
    float gains[];
} Sum;

static void run_sum(void *runner, const float *const *inputs, float *const *outputs, size_t frames)
{
    const Sum *sum = runner;
    if (inputs[0] != outputs[0] || sum->gains[0] != 1) {
        fw_samples_scale(inputs[0], outputs[0], frames, sum->gains[0]);
    }
    for (size_t i = 1; i < sum->count; i++) {
        fw_samples_add_scaled(inputs[i], outputs[0], frames, sum->gains[i]);
    }
}

bool fw_graph_add_sum(FwGraph *graph, const FwTerm *terms, size_t count, size_t target,
                      FwError *error)
{
    static const FwStageType sum_type = {.run = run_sum, .stop = free};
    Sum *sum = malloc(sizeof *sum + count * sizeof *sum->gains);
    if (!sum) {
        return FW_FAIL_MEMORY(error);
    }
    sum->count = count;
    FwWire *wires = add_node(graph, &sum_type, sum, count, error);
    for (size_t i = 0; wires && i < count; i++) {
        sum->gains[i] = terms[i].gain;
        wires[i] = (FwWire){terms[i].signal, target};
    }
    return wires != NULL;
}

void fw_graph_go_live(FwGraph *graph)
{
    for (const Node *node = graph->nodes; node < graph->nodes + graph->node_count; node++) {
        if (node->type->go_live) {
            node->type->go_live(node->runner);
        }
    }
}

void fw_graph_reset(FwGraph *graph)
{
    for (const Node *node = graph->nodes; node < graph->nodes + graph->node_count; node++) {
        if (node->type->reset) {
            node->type->reset(node->runner);
        }
    }
}

void fw_graph_run(FwGraph *graph, const float *const *inputs, float *const *outputs, size_t start,
                  size_t frames)
{
    float **signals = graph->signals;
    for (size_t input = 0; input < graph->input_count; input++) {
        signals[input] = (float *)inputs[input] + start; /* No wire leads to an input. */
    }
    for (size_t n = 0; n < graph->output_count; n++) {
        signals[fw_output_signal(n)] = outputs[n] + start;
    }
    for (const Node *node = graph->nodes; node < graph->nodes + graph->node_count; node++) {
        for (size_t i = 0; i < node->count; i++) {
            node->from[i] = signals[node->wires[i].from];
            node->to[i] = signals[node->wires[i].to];
        }
        node->type->run(node->runner, node->from, node->to, frames);
    }
}
