#include "design/system/pairs.h"

#include <strings.h>

static const double like_edge_octaves = 0.5;

/** With this many inputs or more, an even number has a centre and an LFE, as 5.1 does. */
enum {
    LEAST_SURROUND_INPUTS = 6
};

static bool edges_are_alike(double a_hz, double b_hz)
{
    return a_hz == 0 || b_hz == 0 ? a_hz == b_hz : fabs(log2(a_hz / b_hz)) < like_edge_octaves;
}

bool fw_bands_are_alike(const FwSystemOutput *a, const FwSystemOutput *b)
{
    return edges_are_alike(a->high_pass_hz, b->high_pass_hz) &&
           edges_are_alike(a->low_pass_hz, b->low_pass_hz);
}

static void join(FwSystem *system, size_t a, size_t b)
{
    system->outputs[a].pair = b;
    system->outputs[b].pair = a;
}

/** Adds the outputs that a label speaks of to `said`. */
static bool pair_by_labels(FwSystem *system, const FwOutputLabel *labels, FwSet *said,
                           FwError *error)
{
    for (size_t n = 0; n < system->output_count; n++) {
        *said |= labels[n].pair ? fw_set_of(n) : 0;
        if (labels[n].pair <= 0) {
            continue;
        }
        const size_t other = (size_t)labels[n].pair - 1;
        if (other == n || other >= system->output_count) {
            return FW_FAIL(error, FW_ERR_OPTION,
                           "[output %zu] pair = %zu: name another output, from 1 to %zu", n + 1,
                           other + 1, system->output_count);
        }
        const size_t taken = system->outputs[other].pair;
        if ((labels[other].pair && labels[other].pair != (int)n + 1) ||
            (taken != FW_NONE && taken != n)) {
            return FW_FAIL(error, FW_ERR_OPTION,
                           "[output %zu] pair = %zu: another pair line says otherwise", n + 1,
                           other + 1);
        }
        join(system, n, other);
        *said |= fw_set_of(other);
    }
    return true;
}

/** Of `among`, those that play this input and no other. */
static FwSet playing_only(const FwSystem *system, FwSet among, size_t input)
{
    FwSet outputs = 0;
    FW_EACH (n, among) {
        outputs |= fw_system_inputs_of(system, fw_set_of(n)) == fw_set_of(input) ? fw_set_of(n) : 0;
    }
    return outputs;
}

static void pair_sides(FwSystem *system, FwSet left, FwSet right)
{
    FW_EACH (a, left) {
        FW_EACH (b, right) {
            const FwSystemOutput *one = &system->outputs[a];
            const FwSystemOutput *other = &system->outputs[b];
            if (one->pair == FW_NONE && other->pair == FW_NONE && one->kind == other->kind &&
                (one->kind != FW_OUTPUT_WAY || fw_bands_are_alike(one, other))) {
                join(system, a, b);
            }
        }
    }
}

/** Inputs come as left and right in turn, but for a centre in the third place. */
static void pair_by_order(FwSystem *system, FwSet open)
{
    const FwSet subwoofers = fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    const FwSet mains = fw_system_outputs_of(system, ~(FwSet)0) & ~subwoofers;
    const FwSet played = fw_system_inputs_of(system, mains);
    size_t inputs[FW_MAX_CHANNELS];
    size_t count = 0;
    FW_EACH (input, played) {
        inputs[count++] = input;
    }
    const bool hides_lfe = count >= LEAST_SURROUND_INPUTS && !subwoofers;
    const size_t single_count = count % 2 == 1 ? 1 : hides_lfe ? 2 : 0;
    for (size_t i = 0; i + 1 < count; i += i == 0 ? 2 + single_count : 2) {
        pair_sides(system, playing_only(system, open, inputs[i]),
                   playing_only(system, open, inputs[i + 1]));
    }
}

bool fw_pair_outputs(FwSystem *system, const char *list, const FwOutputLabel *labels,
                     FwError *error)
{
    const bool listed = *list && strcasecmp(list, "auto") != 0;
    size_t pairs[FW_MAX_CHANNELS];
    if (!fw_pairs_parse(listed ? list : "", system->output_count, pairs, error)) {
        return FW_FAIL_IN(error, "pairs");
    }
    for (size_t n = 0; n < system->output_count; n++) {
        system->outputs[n].pair = pairs[n];
    }
    if (listed) {
        return true;
    }
    FwSet said = 0;
    if (!pair_by_labels(system, labels, &said, error)) {
        return false;
    }
    system->guessed_pairs = fw_system_outputs_of(system, ~(FwSet)0) & ~said;
    pair_by_order(system, system->guessed_pairs);
    return true;
}
