#include "design/bass/plan.h"

#include "base/log.h"
#include "design/analysis/band.h"

/** Beside subwoofers, a main loudspeaker is spared the bottom of its range. */
static const double crossover_over_edge = 1.25;
static const FwRange crossovers_hz = {40, 200};
/** A main loudspeaker that gives out above this has too little bass to offer to others. */
static const double helps_below_hz = 120;

/** The output that plays the lowest of an input's own loudspeaker; `output_count` if none does. */
static size_t lowest_way(const FwBassPlan *plan, size_t input)
{
    const FwBassRequest *request = plan->request;
    const FwBassSource *sources = plan->sources->outputs;
    size_t lowest = request->output_count;
    for (size_t c = 0; c < request->output_count; c++) {
        const FwBassOutput *output = &request->outputs[c];
        if (fw_bass_is_main(output) && output->input == input && sources[c].responses &&
            (lowest == request->output_count ||
             sources[c].range_hz.low < sources[lowest].range_hz.low)) {
            lowest = c;
        }
    }
    return lowest;
}

/** The high-pass that a main loudspeaker's lowest way asks for by itself. */
static double own_high_pass_hz(const FwBassPlan *plan, size_t way)
{
    const FwBassSource *source = &plan->sources->outputs[way];
    const double told_hz = plan->request->options->bass.crossover_hz;
    const double least_hz = fmin(fw_corner_for_edge(source->edge_hz), crossovers_hz.high);
    double wanted_hz = least_hz;
    if (plan->subwoofer_count > 0) {
        wanted_hz = told_hz > 0 ? fmax(told_hz, least_hz)
                                : fw_clamp(crossover_over_edge * source->edge_hz, crossovers_hz.low,
                                           crossovers_hz.high);
    }
    const bool imposed = source->range_hz.low > source->edge_hz;
    /* The grid on which an imposed corner is found is a little coarse. */
    return imposed && source->range_hz.low > 0.98 * wanted_hz ? 0 : round(wanted_hz);
}

static void plan_main(FwBassPlan *plan, size_t input)
{
    const FwBassRequest *request = plan->request;
    const size_t way = lowest_way(plan, input);
    if (way == request->output_count) {
        return;
    }
    double corner_hz = own_high_pass_hz(plan, way);
    const FwBassOutput *partner = &request->outputs[request->outputs[way].partner];
    if (fw_bass_is_main(partner) && fw_bass_is_measured(partner)) {
        corner_hz = fmax(corner_hz, own_high_pass_hz(plan, lowest_way(plan, partner->input)));
    }
    /* Every way gets the same high-pass, which leaves the phase between them as it was. */
    for (size_t c = 0; c < request->output_count; c++) {
        if (fw_bass_is_main(&request->outputs[c]) && request->outputs[c].input == input) {
            plan->high_pass_hz[c] = corner_hz;
            plan->lowest_hz[c] = fmax(corner_hz, plan->sources->outputs[c].range_hz.low);
        }
    }
    plan->main_count++;
    if (plan->subwoofer_count == 0) {
        return;
    }
    plan->crossover_hz[input] = round(plan->lowest_hz[way]);
    const double told_hz = request->options->bass.crossover_hz;
    if (told_hz > 0 && plan->crossover_hz[input] > 1.02 * told_hz + 1) {
        fw_log_warning("channel %zu crosses over at %.0f Hz and not %g Hz, as it or its partner "
                       "plays no lower",
                       way + 1, plan->crossover_hz[input], told_hz);
    }
}

static bool plan_subwoofer(FwBassPlan *plan, size_t c, FwError *error)
{
    const FwBassSource *source = &plan->sources->outputs[c];
    if (source->range_hz.low >= helps_below_hz) {
        return FW_FAIL(
            error, FW_ERR_REFUSED,
            "channel %zu is named as a subwoofer, but plays nothing below %.0f Hz; check "
            "the channel's number and its measurements",
            c + 1, source->range_hz.low);
    }
    plan->high_pass_hz[c] = round(fw_corner_for_edge(source->edge_hz));
    plan->lowest_hz[c] = round(fw_corner_for_edge(source->range_hz.low));
    plan->subwoofer_count++;
    return true;
}

bool fw_bass_plan(const FwBassRequest *request, const FwBassSources *sources, FwBassPlan *plan,
                  FwError *error)
{
    *plan = (FwBassPlan){.request = request, .sources = sources};
    for (size_t c = 0; c < request->output_count; c++) {
        if (request->outputs[c].subwoofer && !plan_subwoofer(plan, c, error)) {
            return false;
        }
    }
    for (size_t input = 0; input < request->input_count; input++) {
        plan_main(plan, input);
    }
    for (size_t input = 0; plan->main_count == 0 && input < request->input_count; input++) {
        const bool crossed = input != request->lfe_input || request->input_count == 1;
        plan->crossover_hz[input] = crossed ? request->options->bass.crossover_hz : 0;
    }
    return true;
}

bool fw_bass_plays(const FwBassPlan *plan, size_t input, size_t output)
{
    const FwBassRequest *request = plan->request;
    const FwBassOutput *player = &request->outputs[output];
    if (!fw_bass_is_measured(player)) {
        return false;
    }
    const bool has_own = plan->sources->midrange[input] > 0;
    if (!has_own && input != request->lfe_input && plan->main_count > 0) {
        return false;
    }
    if (player->subwoofer || player->input == input) {
        return true;
    }
    return (request->support || (!has_own && plan->subwoofer_count == 0)) &&
           plan->lowest_hz[output] < helps_below_hz;
}
