/* The inside of a graph, which graph.c builds and collapse.c reads. */
#pragma once

#include "base/memory.h"
#include "format/import/flow/graph.h"

enum {
    /** Terms that may be made in all, and filters that the outputs' terms may pass in all. */
    FW_FLOW_MAX_WORK = 1 << 21,
    FW_FLOW_MAX_TAPS = FW_MAX_CHANNELS * FW_MAX_TAPS,
};

/** One band, one biquad, a FIR filter or a delay. No two of a graph are equal. */
typedef struct FwFlowElement {
    FwStage stage;
    uint64_t hash;
} FwFlowElement;

typedef struct FwFlowTerm {
    size_t input;
    double factor;
    size_t length;                   /**< How many elements it passes. */
    size_t element;                  /**< The last of them. */
    const struct FwFlowTerm *before; /**< The term up to that one. */
    uint64_t hash; /**< The sum of the elements', as their order changes nothing. */
} FwFlowTerm;

struct FwFlowGraph {
    double rate_hz;
    FwScratch scratch;
    FwFlowElement *elements;
    size_t element_count;
    size_t tap_count;
    size_t terms_made;
    bool is_too_large;
};
