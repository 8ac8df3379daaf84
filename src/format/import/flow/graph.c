#include "format/import/flow/terms.h"

#include "engine/stages/kinds.h"
#include "format/import/cascade.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_ELEMENTS = 4 * FW_MAX_SECTIONS,
    MOST_TERMS_IN_A_SIGNAL = 512,
};

/** Terms that cancel to this part of their size are gone: the rest is rounding. */
#define CANCELLED 1e-12

FwFlowGraph *fw_flow_new(double rate_hz)
{
    FwFlowGraph *graph = FW_NEW(FwFlowGraph, 1);
    graph->rate_hz = rate_hz;
    return graph;
}

void fw_flow_free(FwFlowGraph *graph)
{
    if (graph) {
        fw_scratch_release(&graph->scratch);
        free(graph->elements);
        free(graph);
    }
}

void fw_flow_set_rate(FwFlowGraph *graph, double rate_hz)
{
    graph->rate_hz = rate_hz;
}

/** NULL once the graph is too large. */
static FwFlowTerm *take_terms(FwFlowGraph *graph, size_t count)
{
    graph->terms_made += count;
    graph->is_too_large |= graph->terms_made > FW_FLOW_MAX_WORK;
    return graph->is_too_large ? NULL : FW_TAKE(&graph->scratch, FwFlowTerm, count);
}

FwFlowSignal fw_flow_input(FwFlowGraph *graph, size_t input)
{
    FwFlowTerm *term = FW_TAKE(&graph->scratch, FwFlowTerm, 1);
    *term = (FwFlowTerm){.input = input, .factor = 1};
    return (FwFlowSignal){term, 1, 1};
}

/** Gives the new count. Terms from one input through the same elements become one. */
static size_t merge_term(FwFlowTerm *terms, size_t count, FwFlowTerm term, double factor)
{
    term.factor *= factor;
    for (FwFlowTerm *same = terms; same < terms + count; same++) {
        if (same->input == term.input && same->hash == term.hash) {
            same->factor += term.factor;
            if (fabs(same->factor) <= CANCELLED * fabs(term.factor) && isfinite(term.factor)) {
                *same = terms[--count];
            }
            return count;
        }
    }
    terms[count] = term;
    return count + 1;
}

void fw_flow_mix(FwFlowGraph *graph, FwFlowSignal *sum, FwFlowSignal more, double factor)
{
    FwFlowTerm *terms = factor == 0 || more.term_count == 0
                            ? NULL
                            : take_terms(graph, sum->term_count + more.term_count);
    if (!terms) {
        return;
    }
    size_t count = 0;
    for (; count < sum->term_count; count++) {
        terms[count] = sum->terms[count];
        terms[count].factor *= sum->gain;
    }
    for (size_t i = 0; i < more.term_count; i++) {
        count = merge_term(terms, count, more.terms[i], factor * more.gain);
    }
    graph->is_too_large |= count > MOST_TERMS_IN_A_SIGNAL;
    *sum = (FwFlowSignal){terms, count, 1};
}

/** The finaliser of SplitMix64, after which a sum of hashes is as good as one. */
static uint64_t stir(uint64_t hash, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits) + UINT64_C(0x9E3779B97F4A7C15);
    hash = (hash ^ hash >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    hash = (hash ^ hash >> 27) * UINT64_C(0x94D049BB133111EB);
    return hash ^ hash >> 31;
}

static uint64_t hash_of(const FwStage *element)
{
    uint64_t hash = stir(0, element->kind);
    if (element->kind == FW_STAGE_BANDS) {
        const FwBand *band = element->bands.items;
        return stir(stir(stir(stir(hash, band->shape), band->hz), band->gain_db), band->q);
    }
    if (element->kind == FW_STAGE_BIQUADS) {
        const FwBiquad *b = element->biquads.items;
        return stir(stir(stir(stir(stir(hash, b->b0), b->b1), b->b2), b->a1), b->a2);
    }
    if (element->kind == FW_STAGE_DELAY) {
        return stir(hash, element->delay_seconds);
    }
    for (size_t n = 0; n < element->fir.count; n++) {
        hash = stir(hash, element->fir.taps[n]);
    }
    return hash;
}

static const void *keep(FwFlowGraph *graph, const void *items, size_t count, size_t size)
{
    return memcpy(fw_scratch_take(&graph->scratch, count, size), items, count * size);
}

/** Finds the element that equals this one, or adds a copy. */
static bool find_element(FwFlowGraph *graph, FwStage stage, size_t *index, FwError *error)
{
    const uint64_t hash = hash_of(&stage);
    const size_t count = graph->element_count;
    for (*index = count; *index > 0;) {
        if (graph->elements[--*index].hash == hash) {
            return true;
        }
    }
    graph->tap_count += stage.kind == FW_STAGE_FIR ? stage.fir.count : 0;
    if (count == MOST_ELEMENTS || graph->tap_count > FW_FLOW_MAX_TAPS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "over the limit of %d filters or %d taps in all",
                       MOST_ELEMENTS, FW_FLOW_MAX_TAPS);
    }
    if (stage.kind == FW_STAGE_BANDS) {
        stage.bands.items = keep(graph, stage.bands.items, 1, sizeof(FwBand));
    } else if (stage.kind == FW_STAGE_BIQUADS) {
        stage.biquads.items = keep(graph, stage.biquads.items, 1, sizeof(FwBiquad));
    } else if (stage.kind == FW_STAGE_FIR) {
        stage.fir.taps = keep(graph, stage.fir.taps, stage.fir.count, sizeof(float));
    }
    if ((count & (count - 1)) == 0) {
        graph->elements = fw_reallocate(graph->elements, 2 * count + 1, sizeof(FwFlowElement));
    }
    *index = graph->element_count++;
    graph->elements[*index] = (FwFlowElement){stage, hash};
    return true;
}

static bool pass_element(FwFlowGraph *graph, FwFlowSignal *signal, FwStage stage, FwError *error)
{
    size_t element;
    FwFlowTerm *terms = signal->term_count > 0 ? take_terms(graph, signal->term_count) : NULL;
    if (!terms || (stage.kind == FW_STAGE_DELAY && stage.delay_seconds == 0)) {
        return true;
    }
    if (!find_element(graph, stage, &element, error)) {
        return false;
    }
    for (size_t i = 0; i < signal->term_count; i++) {
        terms[i] = signal->terms[i];
        terms[i].length++;
        terms[i].element = element;
        terms[i].before = &signal->terms[i];
        terms[i].hash += graph->elements[element].hash;
    }
    signal->terms = terms;
    return true;
}

static void amplify(FwFlowSignal *signal, double gain)
{
    signal->gain *= gain;
    if (signal->gain == 0) {
        *signal = (FwFlowSignal){0};
    }
}

static FwFir without_last_zeros(FwFir fir)
{
    while (fir.count > 1 && fir.taps[fir.count - 1] == 0) {
        fir.count--;
    }
    return fir;
}

/** A lone tap, as in a Dirac pulse, is only a gain and a delay. */
static bool pass_taps(FwFlowGraph *graph, FwFlowSignal *signal, FwFir fir, FwError *error)
{
    size_t first = 0;
    while (first + 1 < fir.count && fir.taps[first] == 0) {
        first++;
    }
    const double seconds = (double)first / graph->rate_hz;
    if (first + 1 < fir.count || seconds > FW_MAX_DELAY_SECONDS) {
        return pass_element(graph, signal, fw_stage_fir(fir.taps, fir.count), error);
    }
    amplify(signal, fir.taps[first]);
    return pass_element(graph, signal, fw_stage_delay(seconds), error);
}

bool fw_flow_filter(FwFlowGraph *graph, FwFlowSignal *signal, FwStage stage, FwError *error)
{
    if (stage.kind == FW_STAGE_FIR) {
        stage.fir = without_last_zeros(stage.fir);
        if (stage.fir.count > FW_MAX_TAPS) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "it has %zu taps, and the limit is %d",
                           stage.fir.count, FW_MAX_TAPS);
        }
    }
    if (!fw_stage_type(&stage)->check(&stage, graph->rate_hz, error)) {
        return false;
    }
    if (stage.kind == FW_STAGE_GAIN) {
        amplify(signal, stage.gain);
        return true;
    }
    if (stage.kind == FW_STAGE_FIR) {
        return pass_taps(graph, signal, stage.fir, error);
    }
    if (stage.kind == FW_STAGE_DELAY) {
        return pass_element(graph, signal, stage, error);
    }
    bool passed = true;
    for (size_t i = 0; passed && i < fw_stage_biquad_count(&stage); i++) {
        passed = pass_element(graph, signal, fw_stage_section(&stage, i), error);
    }
    return passed;
}

bool fw_flow_delay(FwFlowGraph *graph, FwFlowSignal *signal, double frames, FwError *error)
{
    return fw_flow_filter(graph, signal, fw_stage_delay(frames / graph->rate_hz), error);
}

size_t fw_flow_input_count(FwFlowSignal signal)
{
    size_t count = 0;
    for (size_t i = 0; i < signal.term_count; i++) {
        count = fw_max_size(count, signal.terms[i].input + 1);
    }
    return count;
}

FwBus fw_bus_of_inputs(FwFlowGraph *graph, size_t count)
{
    FwBus bus = {.graph = graph, .selected = fw_first_channels(count)};
    for (size_t input = 0; input < count; input++) {
        bus.signals[input] = fw_flow_input(graph, input);
    }
    return bus;
}

bool fw_bus_filter(FwBus *bus, FwStage stage, FwError *error)
{
    for (size_t channel = 0; channel < FW_MAX_CHANNELS; channel++) {
        if (bus->selected & fw_channel_bit(channel) &&
            !fw_flow_filter(bus->graph, &bus->signals[channel], stage, error)) {
            return false;
        }
    }
    return true;
}
