#include "format/import/jconvolver/impulses.h"

#include "base/memory.h"
#include "format/import/flow/collapse.h"

#include <stdlib.h>
#include <string.h>

enum {
    /** That all commands together may write. */
    MOST_TAPS_WRITTEN = 2 * FW_MAX_CHANNELS * FW_MAX_TAPS
};

FwImpulse *fw_impulses_find(FwImpulses *all, const double pair[2], FwError *error)
{
    if (pair[0] < 1 || pair[0] > (double)all->input_count || pair[1] < 1 ||
        pair[1] > (double)all->output_count) {
        fw_error_set(error, FW_ERR_FORMAT,
                     "no /convolver/new above this has an input %.0f and an output %.0f", pair[0],
                     pair[1]);
        return NULL;
    }
    return &all->pairs[(size_t)pair[0] - 1][(size_t)pair[1] - 1];
}

bool fw_impulses_add(FwImpulses *all, FwImpulse *impulse, FwFir fir, double gain, size_t delay,
                     FwError *error)
{
    if (impulse->original) {
        return FW_FAIL(error, FW_ERR_FORMAT, "nothing can be added to a copy");
    }
    const size_t end = delay < all->most_taps ? fw_min_size(delay + fir.count, all->most_taps) : 0;
    all->taps_written += end;
    if (end > FW_MAX_TAPS || all->taps_written > MOST_TAPS_WRITTEN) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "over the limit of %d taps, or of %d in all",
                       FW_MAX_TAPS, MOST_TAPS_WRITTEN);
    }
    if (end > impulse->count) {
        impulse->taps = fw_reallocate(impulse->taps, end, sizeof(float));
        memset(impulse->taps + impulse->count, 0, (end - impulse->count) * sizeof(float));
        impulse->count = end;
    }
    for (size_t n = delay; n < end; n++) {
        impulse->taps[n] += (float)(gain * fir.taps[n - delay]);
    }
    all->counts_frames |= end > 1;
    return true;
}

bool fw_impulse_copy(FwImpulse *copy, const FwImpulse *original, FwError *error)
{
    if (copy->taps || !original->taps) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "a copy must be from a pair with taps of its own, to one with none");
    }
    copy->original = original;
    return true;
}

static bool connect_pairs(const FwImpulses *all, const char *name, FwFlowGraph *graph,
                          FwFlowSignal *outputs, FwError *error)
{
    for (size_t input = 0; input < all->input_count; input++) {
        for (size_t output = 0; output < all->output_count; output++) {
            const FwImpulse *impulse = &all->pairs[input][output];
            impulse = impulse->original ? impulse->original : impulse;
            if (!impulse->taps) {
                continue;
            }
            FwFlowSignal signal = fw_flow_input(graph, input);
            if (!fw_flow_filter(graph, &signal, fw_stage_fir(impulse->taps, impulse->count),
                                error)) {
                return FW_FAIL_IN(error, "%s: from input %zu to output %zu", name, input + 1,
                                  output + 1);
            }
            fw_flow_mix(graph, &outputs[output], signal, 1);
        }
    }
    return true;
}

FwProfile *fw_impulses_collapse(const FwImpulses *all, const char *name, double rate_hz,
                                FwError *error)
{
    FwFlowGraph *graph = fw_flow_new(rate_hz);
    FwFlowSignal outputs[FW_MAX_CHANNELS] = {0};
    FwProfile *profile =
        connect_pairs(all, name, graph, outputs, error)
            ? fw_flow_collapse(graph, name, all->input_count, outputs, all->output_count, error)
            : NULL;
    fw_flow_free(graph);
    return profile;
}

void fw_impulses_release(FwImpulses *all)
{
    for (size_t input = 0; input < all->input_count; input++) {
        for (size_t output = 0; output < all->output_count; output++) {
            free(all->pairs[input][output].taps);
        }
    }
}
