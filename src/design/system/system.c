#include "design/system/system.h"

#include <stdio.h>

/** This far inside its corner, a fourth-order slope is within half a decibel. */
static const double edge_margin = 2;

FwSet fw_system_outputs_of_kind(const FwSystem *system, FwOutputKind kind)
{
    FwSet outputs = 0;
    for (size_t n = 0; n < system->output_count; n++) {
        outputs |= system->outputs[n].kind == kind ? fw_set_of(n) : 0;
    }
    return outputs;
}

FwSet fw_system_ways(const FwSystem *system, size_t output)
{
    FwSet ways = 0;
    for (size_t n = 0; n < system->output_count; n++) {
        if (system->outputs[n].loudspeaker == system->outputs[output].loudspeaker) {
            ways |= fw_set_of(n);
        }
    }
    return ways;
}

static double top_hz(const FwSystemOutput *output)
{
    return output->low_pass_hz > 0 ? output->low_pass_hz : INFINITY;
}

static bool is_below(const FwSystemOutput *a, const FwSystemOutput *b)
{
    return a->high_pass_hz == b->high_pass_hz ? top_hz(a) < top_hz(b)
                                              : a->high_pass_hz < b->high_pass_hz;
}

size_t fw_system_lowest(const FwSystem *system, FwSet outputs)
{
    size_t lowest = fw_set_first(outputs);
    FW_EACH (n, outputs) {
        lowest = is_below(&system->outputs[n], &system->outputs[lowest]) ? n : lowest;
    }
    return lowest;
}

size_t fw_system_highest(const FwSystem *system, FwSet outputs)
{
    size_t highest = fw_set_first(outputs);
    FW_EACH (n, outputs) {
        highest = is_below(&system->outputs[highest], &system->outputs[n]) ? n : highest;
    }
    return highest;
}

FwRange fw_system_open_band(const FwSystem *system, FwSet outputs)
{
    FwRange open_hz = {INFINITY, 0};
    FW_EACH (n, outputs) {
        open_hz.low = fmin(open_hz.low, system->outputs[n].high_pass_hz * edge_margin);
        open_hz.high = fmax(open_hz.high, top_hz(&system->outputs[n]) / edge_margin);
    }
    return open_hz;
}

FwSet fw_system_inputs_of(const FwSystem *system, FwSet outputs)
{
    FwSet inputs = 0;
    FW_EACH (n, outputs) {
        for (size_t input = 0; input < system->input_count; input++) {
            inputs |= system->outputs[n].feed[input] != 0 ? fw_set_of(input) : 0;
        }
    }
    return inputs;
}

FwSet fw_system_outputs_of(const FwSystem *system, FwSet inputs)
{
    FwSet outputs = 0;
    for (size_t n = 0; n < system->output_count; n++) {
        outputs |= fw_system_inputs_of(system, fw_set_of(n)) & inputs ? fw_set_of(n) : 0;
    }
    return outputs;
}

size_t fw_system_signals(const FwSystem *system, FwSignal signals[FW_MAX_SIGNALS])
{
    size_t count = 0;
    for (size_t input = 0; input < system->input_count; input++) {
        if (fw_system_outputs_of(system, fw_set_of(input))) {
            signals[count++] = (FwSignal){{input}, 1};
        }
    }
    FwSet paired = 0;
    for (size_t n = 0; n < system->output_count; n++) {
        const FwSet left = fw_system_inputs_of(system, fw_set_of(n));
        const FwSet right = fw_system_inputs_of(system, fw_set_of(system->outputs[n].pair));
        if (fw_set_count(left) == 1 && fw_set_count(right) == 1 && left < right &&
            !(paired & (left | right))) {
            signals[count++] = (FwSignal){{fw_set_first(left), fw_set_first(right)}, 2};
            paired |= left | right;
        }
    }
    return count;
}

FwSet fw_signal_reach(FwSignal signal, const FwProfile *profile)
{
    FwSet outputs = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        for (size_t i = 0; i < signal.count; i++) {
            outputs |= fw_profile_feeds(profile, signal.inputs[i], n) ? fw_set_of(n) : 0;
        }
    }
    return outputs;
}

double fw_system_feed(const FwSystem *system, size_t output, FwSignal signal)
{
    double factor = 0;
    for (size_t i = 0; i < signal.count; i++) {
        factor += system->outputs[output].feed[signal.inputs[i]];
    }
    return factor;
}

static FwTitle make_title(const char *noun, size_t index, const char *name)
{
    FwTitle title;
    snprintf(title.text, sizeof title.text, "%s %zu%s%s%s", noun, index + 1, *name ? " (" : "",
             name, *name ? ")" : "");
    return title;
}

FwTitle fw_system_output_title(const FwSystem *system, size_t output)
{
    return make_title("channel", output, system->outputs[output].name);
}

FwTitle fw_signal_name(FwSignal signal)
{
    FwTitle name;
    const int length = snprintf(name.text, sizeof name.text, "%zu", signal.inputs[0] + 1);
    if (signal.count == 2) {
        snprintf(name.text + length, sizeof name.text - (size_t)length, "+%zu",
                 signal.inputs[1] + 1);
    }
    return name;
}

FwTitle fw_system_signal_title(const FwSystem *system, FwSignal signal)
{
    const size_t input = signal.inputs[0];
    if (signal.count == 2) {
        FwTitle title;
        snprintf(title.text, sizeof title.text, "inputs %zu+%zu", input + 1, signal.inputs[1] + 1);
        return title;
    }
    const FwSet mains = fw_system_outputs_of(system, fw_set_of(input)) &
                        fw_system_outputs_of_kind(system, FW_OUTPUT_MAIN);
    const char *name = fw_set_count(mains) == 1 ? system->outputs[fw_set_first(mains)].name : "";
    return make_title("input", input, input == system->lfe_input ? "LFE" : name);
}
