#include "format/import/flow/collapse.h"

#include "format/import/flow/terms.h"

#include <stdlib.h>
#include <string.h>

/** Indices of elements in rising order, each as often as it is passed. */
typedef struct Bag {
    size_t *items;
    size_t count;
} Bag;

typedef enum End {
    INPUT,
    OUTPUT
} End;

/** A term to an output, with the elements that are yet to be placed. */
typedef struct Way {
    size_t ends[2];
    double factor;
    Bag rest;
} Way;

typedef struct Plan {
    const FwFlowGraph *graph;
    FwScratch *scratch;
    Way *ways;
    size_t way_count;
    size_t tap_count;
} Plan;

static int compare_sizes(const void *a, const void *b)
{
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

static Bag bag_of(FwScratch *scratch, const FwFlowTerm *term)
{
    const Bag bag = {FW_TAKE(scratch, size_t, term->length + 1), term->length};
    for (size_t i = 0; i < bag.count; i++, term = term->before) {
        bag.items[i] = term->element;
    }
    qsort(bag.items, bag.count, sizeof *bag.items, compare_sizes);
    return bag;
}

static Bag copy_bag(FwScratch *scratch, Bag bag)
{
    size_t *items = FW_TAKE(scratch, size_t, bag.count + 1);
    return (Bag){memcpy(items, bag.items, bag.count * sizeof *items), bag.count};
}

/** Leaves in `bag` what `other` has too, or else what it has not. */
static void sift(Bag *bag, Bag other, bool keep_shared)
{
    size_t kept = 0;
    for (size_t i = 0, k = 0; i < bag->count; i++) {
        while (k < other.count && other.items[k] < bag->items[i]) {
            k++;
        }
        const bool is_shared = k < other.count && other.items[k] == bag->items[i];
        k += is_shared;
        if (is_shared == keep_shared) {
            bag->items[kept++] = bag->items[i];
        }
    }
    bag->count = kept;
}

/** What all ways from an input, or to an output, pass. */
static Bag shared_at(const Plan *plan, End end, size_t channel)
{
    Bag shared = {0};
    for (const Way *way = plan->ways; way < plan->ways + plan->way_count; way++) {
        if (way->ends[end] == channel && shared.items) {
            sift(&shared, way->rest, true);
        } else if (way->ends[end] == channel) {
            shared = copy_bag(plan->scratch, way->rest);
        }
    }
    return shared;
}

static void take_from_ways(const Plan *plan, End end, size_t channel, Bag placed)
{
    for (Way *way = plan->ways; way < plan->ways + plan->way_count; way++) {
        if (way->ends[end] == channel) {
            sift(&way->rest, placed, false);
        }
    }
}

/** For each element, whether some output has it on only a part of its ways. */
static const bool *find_elements_before_mixes(const Plan *plan, size_t output_count)
{
    bool *is_before_mix = FW_TAKE(plan->scratch, bool, plan->graph->element_count + 1);
    Bag shared[FW_MAX_CHANNELS];
    for (size_t output = 0; output < output_count; output++) {
        shared[output] = shared_at(plan, OUTPUT, output);
    }
    for (const Way *way = plan->ways; way < plan->ways + plan->way_count; way++) {
        Bag own = copy_bag(plan->scratch, way->rest);
        sift(&own, shared[way->ends[OUTPUT]], false);
        for (size_t i = 0; i < own.count; i++) {
            is_before_mix[own.items[i]] = true;
        }
    }
    return is_before_mix;
}

typedef struct Stages {
    FwStage *items;
    size_t count;
} Stages;

/** Each delay runs as whole frames, so their sum must be of whole frames too. */
static double join_delays(double first_seconds, double second_seconds, double rate_hz)
{
    return first_seconds == 0
               ? second_seconds
               : (round(first_seconds * rate_hz) + round(second_seconds * rate_hz)) / rate_hz;
}

/** The elements of one kind become one stage, FIR filters aside. */
static Stages stages_of(Plan *plan, double gain, Bag bag)
{
    Stages stages = {FW_TAKE(plan->scratch, FwStage, bag.count + 1), 0};
    FwBand *bands = FW_TAKE(plan->scratch, FwBand, bag.count + 1);
    FwBiquad *biquads = FW_TAKE(plan->scratch, FwBiquad, bag.count + 1);
    size_t band_count = 0;
    size_t biquad_count = 0;
    double seconds = 0;
    if (gain != 1) {
        stages.items[stages.count++] = fw_stage_gain(gain);
    }
    for (size_t i = 0; i < bag.count; i++) {
        const FwStage *element = &plan->graph->elements[bag.items[i]].stage;
        if (element->kind == FW_STAGE_BANDS) {
            bands[band_count++] = *element->bands.items;
        } else if (element->kind == FW_STAGE_BIQUADS) {
            biquads[biquad_count++] = *element->biquads.items;
        } else if (element->kind == FW_STAGE_DELAY) {
            seconds = join_delays(seconds, element->delay_seconds, plan->graph->rate_hz);
        } else {
            stages.items[stages.count++] = *element;
            plan->tap_count += element->fir.count;
        }
    }
    if (band_count > 0) {
        stages.items[stages.count++] = fw_stage_bands(bands, band_count);
    }
    if (biquad_count > 0) {
        stages.items[stages.count++] = fw_stage_biquads(biquads, biquad_count);
    }
    if (seconds > 0) {
        stages.items[stages.count++] = fw_stage_delay(seconds);
    }
    return stages;
}

typedef bool Adder(FwProfile *profile, size_t index, FwStage stage, FwError *error);

static bool place(Plan *plan, Stages stages, Adder *add, FwProfile *profile, size_t index,
                  FwError *error)
{
    if (plan->tap_count > FW_FLOW_MAX_TAPS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "over the limit of %d taps in all",
                       FW_FLOW_MAX_TAPS);
    }
    for (size_t i = 0; i < stages.count; i++) {
        if (!add(profile, index, stages.items[i], error)) {
            return false;
        }
    }
    return true;
}

static bool place_on_inputs(Plan *plan, FwProfile *profile, FwError *error)
{
    const bool *is_before_mix = find_elements_before_mixes(plan, profile->output_count);
    for (size_t input = 0; input < profile->input_count; input++) {
        const Bag shared = shared_at(plan, INPUT, input);
        Bag placed = {shared.items, 0};
        for (size_t i = 0; i < shared.count; i++) {
            if (is_before_mix[shared.items[i]]) {
                placed.items[placed.count++] = shared.items[i];
            }
        }
        take_from_ways(plan, INPUT, input, placed);
        if (!place(plan, stages_of(plan, 1, placed), fw_profile_add_to_input, profile, input,
                   error)) {
            return FW_FAIL_IN(error, "input %zu", input + 1);
        }
    }
    return true;
}

static bool place_on_outputs(Plan *plan, const FwFlowSignal *outputs, FwProfile *profile,
                             FwError *error)
{
    for (size_t output = 0; output < profile->output_count; output++) {
        const Bag shared = shared_at(plan, OUTPUT, output);
        const double gain = outputs[output].term_count > 0 ? outputs[output].gain : 1;
        take_from_ways(plan, OUTPUT, output, shared);
        if (!place(plan, stages_of(plan, gain, shared), fw_profile_add, profile, output, error)) {
            return FW_FAIL_IN(error, "output %zu", output + 1);
        }
    }
    return true;
}

static bool place_on_paths(Plan *plan, FwProfile *profile, FwError *error)
{
    fw_profile_clear_mixes(profile);
    for (const Way *way = plan->ways; way < plan->ways + plan->way_count; way++) {
        const size_t input = way->ends[INPUT];
        const size_t output = way->ends[OUTPUT];
        if (way->rest.count == 0) {
            profile->outputs[output].mix[input] += way->factor;
        } else if (!fw_profile_add_path(profile, input, output, NULL, 0, error) ||
                   !place(plan, stages_of(plan, way->factor, way->rest), fw_profile_add_to_path,
                          profile, profile->path_count - 1, error)) {
            return FW_FAIL_IN(error, "from input %zu to output %zu", input + 1, output + 1);
        }
    }
    return true;
}

static bool list_ways(Plan *plan, const FwFlowSignal *outputs, size_t output_count, FwError *error)
{
    size_t count = 0;
    size_t length = 0;
    for (const FwFlowSignal *signal = outputs; signal < outputs + output_count; signal++) {
        count += signal->term_count;
        for (size_t i = 0; i < signal->term_count; i++) {
            length += signal->terms[i].length;
        }
    }
    if (plan->graph->is_too_large || length > FW_FLOW_MAX_WORK) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "its mixes and filters make more paths than a profile can hold");
    }
    if (count == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "no input reaches any output, so it would be silent");
    }
    plan->ways = FW_TAKE(plan->scratch, Way, count);
    for (size_t output = 0; output < output_count; output++) {
        for (size_t i = 0; i < outputs[output].term_count; i++) {
            const FwFlowTerm *term = &outputs[output].terms[i];
            plan->ways[plan->way_count++] =
                (Way){{term->input, output}, term->factor, bag_of(plan->scratch, term)};
        }
    }
    return true;
}

FwProfile *fw_flow_collapse(const FwFlowGraph *graph, const char *name, size_t input_count,
                            const FwFlowSignal *outputs, size_t output_count, FwError *error)
{
    FW_SCRATCH(scratch);
    Plan plan = {.graph = graph, .scratch = &scratch};
    FwProfile *profile = list_ways(&plan, outputs, output_count, error)
                             ? fw_profile_new(graph->rate_hz, input_count, output_count, error)
                             : NULL;
    const bool whole = profile && place_on_inputs(&plan, profile, error) &&
                       place_on_outputs(&plan, outputs, profile, error) &&
                       place_on_paths(&plan, profile, error) && fw_profile_check(profile, error);
    return fw_profile_keep_if(whole || FW_FAIL_IN(error, "%s", name), profile);
}
