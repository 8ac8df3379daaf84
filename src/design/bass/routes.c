#include "design/bass/routes.h"

#include "design/analysis/grid.h"

/** What a take may have wrong, as standard deviations: 0.5 dB, and 0.3 ms. */
static const double gain_error = 0.058;
static const double timing_error_seconds = 0.0003;
/** The price of a drive of 1 throughout, with one position. It is shared out among more. */
static const double effort_price = 0.03;
/** The price of the taps' power, in the bass and half an octave above. */
static const FwRange restraint_prices = {0.0003, 0.1};
/** A price lets a drive a little past its ceiling, which is therefore set this far below. */
static const double ceiling_margin_db = 1;
/** A subwoofer that is turned up high may be driven this much harder than it needs alone. */
static const double spare_subwoofer_gain = 2;
/** An input's own loudspeaker is corrected freely up to here, a little above its helpers. */
static const double handover_hz = 170;
/** A way that begins above this has no part in the bass. */
static const double highest_bass_way_hz = 220;

FwBassLevels fw_bass_levels(const FwBassPlan *plan)
{
    const FwBassRequest *request = plan->request;
    FwBassLevels levels = {0};
    double ways = 0;
    for (size_t c = 0; c < request->output_count; c++) {
        const FwBassSource *source = &plan->sources->outputs[c];
        if (request->outputs[c].subwoofer) {
            levels.subwoofers = hypot(levels.subwoofers, source->level);
        } else if (source->responses) {
            levels.correction += (source->correction_gain - levels.correction) / ++ways;
        }
    }
    for (size_t input = 0; plan->main_count > 0 && input < request->input_count; input++) {
        levels.mains += plan->sources->midrange[input] / (double)plan->main_count;
    }
    return levels;
}

/** The gain from an input to the seats, over the target. */
static double wanted_level(const FwBassPlan *plan, const FwBassLevels *levels, size_t input)
{
    const FwBassRequest *request = plan->request;
    if (plan->sources->midrange[input] > 0) {
        return plan->sources->midrange[input];
    }
    const double level = plan->main_count > 0 ? levels->mains : levels->subwoofers;
    const bool effects = input == request->lfe_input && request->input_count > 1;
    return effects ? level * fw_db_to_gain(request->options->bass.lfe_gain_db) : level;
}

/**
 * Subwoofers share one unit, so that a weak one is not driven harder than the rest. It is what they
 * need together, or more where the mains take that much gain anyway and it costs no output.
 */
static double subwoofer_unit(const FwBassPlan *plan, const FwBassLevels *levels, double level)
{
    const double together = level / levels->subwoofers;
    if (plan->main_count == 0) {
        return together;
    }
    const double alone = together * sqrt((double)plan->subwoofer_count);
    return fw_clamp(levels->correction * level / levels->mains, together,
                    spare_subwoofer_gain * alone);
}

static void shape_route(const FwBassTiming *timing, size_t input, FwBassRoute *route)
{
    const FwBassPlan *plan = timing->plan;
    const FwBassOutput *output = &plan->request->outputs[route->output];
    const FwBassSource *source = &plan->sources->outputs[route->output];
    const bool own = !output->subwoofer && output->input == input;
    const double crossover_hz = output->subwoofer ? plan->crossover_hz[input] : 0;
    const bool reaches = own || plan->main_count == 0 || crossover_hz > 0.85 * FW_BASS_TOP_HZ;
    const double free_hz = reaches ? handover_hz : FW_BASS_TOP_HZ;
    /* Subwoofers overlap the mains through all the bass, unless they were given a crossover. */
    const double low_pass_hz = plan->request->options->bass.crossover_hz > 0 ? crossover_hz : 0;
    if (source->range_hz.low < highest_bass_way_hz) {
        route->low_pass = fw_bass_low_pass(reaches ? FW_REACH_HANDOVER : FW_REACH_BASS);
    }
    route->start_seconds = fw_bass_start_seconds(timing, input, route->output);
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        const double hz = fw_bass_hz(k);
        route->low_pass.at[k] *=
            fw_low_pass_at(hz, low_pass_hz) * fw_delay_at(hz, route->start_seconds);
        route->restraint[k] = restraint_prices.low +
                              restraint_prices.high * fw_octave_ramp(hz, free_hz, 1.5 * free_hz);
        if (own) {
            route->fixed.at[k] =
                source->correction.at[k] * fw_delay_at(hz, timing->lead_seconds) / route->unit;
        }
    }
}

static void limit_route(const FwBassPlan *plan, FwBassRoute *route)
{
    const FwDesignOptions *options = plan->request->options;
    const bool subwoofer = plan->request->outputs[route->output].subwoofer;
    const double effort_db = subwoofer ? options->bass.effort_db : fmin(options->bass.effort_db, 0);
    const double boost_db = fmax(options->max_boost_db + effort_db / 2 - ceiling_margin_db, 0);
    const double low_hz = plan->lowest_hz[route->output];
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        const double hz = fw_bass_hz(k);
        /* Under its range, no boost may work against a high-pass, imposed or not. */
        const double ceiling =
            fw_db_to_power(boost_db * fw_octave_ramp(hz, 0.7 * low_hz, 1.2 * low_hz));
        const double fixed = fw_power(route->fixed.at[k]);
        /* Above the bass, what the method boosts is its own affair. */
        route->ceiling[k] = fixed > 0 ? fmax(ceiling, hz > handover_hz ? fixed : 0)
                                      : ceiling * fw_power(route->low_pass.at[k]);
    }
}

static void price_route(const FwBassPlan *plan, FwBassRoute *route)
{
    const FwBassPositions *positions = &plan->sources->positions;
    const FwBassSource *source = &plan->sources->outputs[route->output];
    double effort = 0;
    for (size_t p = 0; p < positions->count; p++) {
        effort += effort_price * fw_square(positions->weights[p]) /
                  fw_db_to_power(plan->request->options->bass.effort_db);
    }
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        /* Higher up, the drive is the method's, and must not be turned down to save effort. */
        route->effort[k] =
            effort * fw_octave_ramp(fw_bass_hz(k) + 1, handover_hz, 0.9 * FW_BASS_TOP_HZ);
        const double variance = fw_square(gain_error) + source->noise[k] +
                                fw_square(FW_TWO_PI * fw_bass_hz(k) * timing_error_seconds);
        for (size_t p = 0; p < positions->count; p++) {
            route->doubt[k] += variance * positions->weights[p] *
                               fw_power(route->gain * route->responses[p].at[k]);
        }
    }
}

void fw_bass_route_make(const FwBassTiming *timing, size_t input, FwBassRoute *route)
{
    const FwBassPlan *plan = timing->plan;
    const FwBassLevels levels = fw_bass_levels(plan);
    const double level = wanted_level(plan, &levels, input);
    route->unit = plan->request->outputs[route->output].subwoofer
                      ? subwoofer_unit(plan, &levels, level)
                      : plan->sources->outputs[route->output].correction_gain;
    route->gain = route->unit / level;
    shape_route(timing, input, route);
    limit_route(plan, route);
    price_route(plan, route);
}
