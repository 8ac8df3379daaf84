/* A graph in the profile's form: stages on the inputs, on paths and on the outputs. */
#pragma once

#include "format/import/flow/graph.h"

/**
 * Linear filters may change places, so each goes where it has to run least often. Where the outputs
 * alone can hold them all, the profile has no paths. A graph with no sound at all is refused.
 * `name` stands for the configuration in messages.
 */
FwProfile *fw_flow_collapse(const FwFlowGraph *graph, const char *name, size_t input_count,
                            const FwFlowSignal *outputs, size_t output_count, FwError *error);
