#include "engine/profile/layout_state.h"

#include "base/log.h"
#include "engine/profile/convert.h"
#include "engine/profile/feed.h"
#include "engine/profile/response.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>
#include <string.h>

FwLayout *fw_layout_new(FwError *error)
{
    FwLayout *layout = calloc(1, sizeof *layout);
    return layout ? layout : FW_NO_MEMORY(error);
}

FwLayout *fw_layout_copy(const FwLayout *layout, FwError *error)
{
    FwLayout *copy = fw_array_copy(layout, 1, sizeof *layout);
    return copy ? copy : FW_NO_MEMORY(error);
}

void fw_layout_free(FwLayout *layout)
{
    free(layout);
}

size_t fw_layout_input_count(const FwLayout *layout)
{
    size_t count = 0;
    for (size_t n = 0; n < layout->output_count; n++) {
        for (size_t input = count; input < FW_MAX_CHANNELS; input++) {
            count = layout->outputs[n].mix[input] != 0 ? input + 1 : count;
        }
    }
    return count;
}

size_t fw_layout_output_count(const FwLayout *layout)
{
    return layout->output_count;
}

const FwOutputLabel *fw_layout_label(const FwLayout *layout, size_t output)
{
    return &layout->outputs[output].label;
}

static bool add_crossover_stage(FwProfile *laid, size_t output, FwStage stage, FwError *error)
{
    return fw_profile_add(laid, output, fw_stage_as(FW_ROLE_CROSSOVER, stage), error);
}

static bool lay_tone(FwProfile *laid, size_t output, const FwOutput *old,
                     const FwLayoutOutput *wanted, FwError *error)
{
    if (wanted->band_count == 0) {
        return fw_profile_add_from(laid, output, old, FW_TONE_STAGES, error);
    }
    const FwStage bands = fw_stage_bands(wanted->bands, wanted->band_count);
    return fw_profile_add(laid, output, fw_stage_as(FW_ROLE_TONE, bands), error);
}

/** In frames. What an output's crossover had of delay, and how its filters' latency has changed. */
typedef struct Timing {
    size_t delay;
    size_t kept;
    size_t removed;
    size_t added;
} Timing;

/** Whether the layout has a line for every edge that a filter makes, and it makes any. */
static bool is_replaced(FwEdges edges, const FwLayoutOutput *wanted)
{
    return (edges.high_pass || edges.low_pass) &&
           (!edges.high_pass || wanted->given[FW_LAYOUT_HIGH_PASS]) &&
           (!edges.low_pass || wanted->given[FW_LAYOUT_LOW_PASS]);
}

static bool keep_bands(FwOutput *laid, const FwStage *stage, const FwLayoutOutput *wanted,
                       FwError *error)
{
    FwBand *bands = fw_array_copy(stage->bands.items, stage->bands.count, sizeof *bands);
    if (!bands) {
        return FW_FAIL_MEMORY(error);
    }
    size_t count = 0;
    for (size_t i = 0; i < stage->bands.count; i++) {
        if (!is_replaced(fw_band_edges(bands[i].shape), wanted)) {
            bands[count++] = bands[i];
        }
    }
    const FwStage rest = fw_stage_as(stage->role, fw_stage_bands(bands, count));
    const bool kept = count == 0 || fw_series_append(&laid->series, rest, error);
    fw_array_release(bands);
    return kept;
}

/**
 * Keeps what the layout has no line for. A tweeter must lose neither its high-pass to a `lowpass`
 * line, nor its padding to a `polarity` line.
 */
static bool keep_stage(FwProfile *laid, size_t output, const FwStage *stage,
                       const FwLayoutOutput *wanted, Timing *timing, FwError *error)
{
    const FwStageType *type = fw_stage_type(stage);
    const size_t latency = type->latency_frames ? type->latency_frames(stage, laid->rate_hz) : 0;
    if (stage->kind == FW_STAGE_DELAY) {
        timing->delay += latency;
        return true;
    }
    if (stage->kind == FW_STAGE_GAIN) {
        const double gain = copysign(wanted->given[FW_LAYOUT_GAIN] ? 1 : stage->gain,
                                     wanted->given[FW_LAYOUT_POLARITY] ? 1 : stage->gain);
        return gain == 1 || add_crossover_stage(laid, output, fw_stage_gain(gain), error);
    }
    if (stage->kind == FW_STAGE_BANDS) {
        return keep_bands(&laid->outputs[output], stage, wanted, error);
    }
    if (is_replaced(fw_stage_edges(stage, laid->rate_hz), wanted)) {
        timing->removed += latency;
        return true;
    }
    timing->kept += latency;
    return fw_series_append(&laid->outputs[output].series, *stage, error);
}

static bool lay_crossover(FwProfile *laid, size_t output, const FwOutput *old,
                          const FwLayoutOutput *wanted, Timing *timing, FwError *error)
{
    for (size_t i = 0; i < old->stage_count; i++) {
        if (old->stages[i].role == FW_ROLE_CROSSOVER &&
            !keep_stage(laid, output, &old->stages[i], wanted, timing, error)) {
            return false;
        }
    }
    if (!fw_crossover_add(laid, output, wanted->high_pass, wanted->low_pass, error)) {
        return false;
    }
    timing->added = fw_profile_latency_frames(laid, output, FW_CROSSOVER_STAGES) - timing->kept;
    const double gain = fw_db_to_gain(wanted->gain_db) * (wanted->inverted ? -1 : 1);
    return gain == 1 || add_crossover_stage(laid, output, fw_stage_gain(gain), error);
}

/** An output that the profile has no correction for keeps in level and in step with its first. */
static bool lay_outputs(FwProfile *laid, const FwProfile *fitted, const FwLayout *layout,
                        size_t corrected_count, Timing *timings, FwError *error)
{
    for (size_t n = 0; n < laid->output_count; n++) {
        const FwLayoutOutput *wanted = &layout->outputs[n];
        const FwOutput *old = &fitted->outputs[n];
        if (!lay_tone(laid, n, old, wanted, error) ||
            !(n < corrected_count ? fw_profile_add_from(laid, n, old, FW_CORRECTION_STAGES, error)
                                  : fw_output_append_match(&laid->outputs[n], fitted, 0, error)) ||
            !lay_crossover(laid, n, old, wanted, &timings[n], error) ||
            !fw_profile_put_label(laid, n, &wanted->label, error)) {
            return FW_FAIL_IN(error, "output %zu", n + 1);
        }
    }
    return true;
}

/** A `delay` line replaces the profile's, but for the part that waits for other outputs' filters.
 */
static void drop_replaced_delays(const FwLayout *layout, Timing *timings, size_t count)
{
    size_t slowest = 0;
    for (size_t n = 0; n < count; n++) {
        slowest = fw_max_size(slowest, timings[n].kept + timings[n].removed);
    }
    for (size_t n = 0; n < count; n++) {
        Timing *timing = &timings[n];
        if (layout->outputs[n].given[FW_LAYOUT_DELAY]) {
            timing->delay = fw_min_size(timing->delay, slowest - timing->kept - timing->removed);
        }
    }
}

/** Keeps the outputs in step as they were, whichever filters have come and gone. */
static bool lay_delays(FwProfile *laid, const FwLayout *layout, Timing *timings, FwError *error)
{
    drop_replaced_delays(layout, timings, laid->output_count);
    double waits[FW_MAX_CHANNELS] = {0};
    double least_wait = INFINITY;
    double most_removed = 0;
    for (size_t n = 0; n < laid->output_count; n++) {
        waits[n] = (double)(timings[n].delay + timings[n].removed) - (double)timings[n].added;
        least_wait = fmin(least_wait, waits[n]);
        most_removed = fmax(most_removed, (double)timings[n].removed);
    }
    /* No wait can be negative, and none is needed for a filter that has gone. */
    const double shift = fmin(least_wait, most_removed);
    for (size_t n = 0; n < laid->output_count; n++) {
        const double frames =
            waits[n] - shift + round(layout->outputs[n].delay_ms / 1000 * laid->rate_hz);
        if (frames > 0 &&
            !add_crossover_stage(laid, n, fw_stage_delay(frames / laid->rate_hz), error)) {
            return false;
        }
    }
    return true;
}

/** Paths hold their routing, so a `from` line can only agree with them. */
static void check_from_line(const FwProfile *fitted, size_t output, const double *mix)
{
    const FwFeedGrid grid = fw_feed_grid(fitted->rate_hz);
    FwFeed main;
    bool agrees = !fw_feed_find_main(fitted, &grid, output, &main) || main.bass_only ||
                  mix[main.route.input] != 0;
    for (size_t input = 0; input < fitted->input_count; input++) {
        agrees &= mix[input] == 0 || fw_profile_feeds(fitted, input, output);
    }
    if (!agrees) {
        fw_log_warning("output %zu: the profile's paths feed it from other inputs than its `from` "
                       "line names; the line is not used",
                       output + 1);
    }
}

/** A profile of one channel is the same for whichever inputs an output takes, paths and all. */
static bool reroute_single(FwProfile *laid, const FwProfile *fitted, const FwLayout *layout,
                           FwError *error)
{
    bool whole = true;
    fw_profile_clear_mixes(laid);
    for (size_t input = 0; whole && input < laid->input_count; input++) {
        whole = fw_series_append_from(&laid->inputs[input], &fitted->inputs[input], FW_ALL_STAGES,
                                      error);
        for (size_t n = 0; whole && n < laid->output_count; n++) {
            const FwLayoutOutput *wanted = &layout->outputs[n];
            const double factor = wanted->given[FW_LAYOUT_FROM]
                                      ? wanted->mix[input]
                                      : fw_profile_feeds(fitted, input, n);
            whole = factor == 0 || fw_profile_repeat_routes(laid, input, n, factor, fitted, error);
        }
    }
    return whole;
}

static bool lay_routing(FwProfile *laid, const FwProfile *fitted, const FwLayout *layout,
                        bool single, FwError *error)
{
    if (single && fitted->path_count > 0) {
        return reroute_single(laid, fitted, layout, error);
    }
    for (size_t n = 0; n < laid->output_count; n++) {
        const FwLayoutOutput *wanted = &layout->outputs[n];
        if (wanted->given[FW_LAYOUT_FROM] && fw_profile_has_path_to(fitted, n)) {
            check_from_line(fitted, n, wanted->mix);
        } else if (wanted->given[FW_LAYOUT_FROM]) {
            memcpy(laid->outputs[n].mix, wanted->mix, sizeof wanted->mix);
        }
    }
    return fw_profile_add_front_from(laid, fitted, error);
}

static bool check_channels(const FwLayout *layout, size_t input_count, size_t output_count,
                           FwError *error)
{
    if (fw_layout_input_count(layout) > input_count) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "the layout uses input %zu, but the last is %zu",
                       fw_layout_input_count(layout), input_count);
    }
    return layout->output_count <= output_count ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED, "the layout has an output %zu, but the last is %zu",
                   layout->output_count, output_count);
}

FwProfile *fw_layout_apply(const FwLayout *layout, const FwProfile *profile, double rate_hz,
                           size_t input_count, size_t output_count, FwError *error)
{
    FwProfile *fitted = fw_profile_fit(profile, rate_hz, input_count, output_count, error);
    if (!fitted || !layout || layout->output_count == 0) {
        return fitted;
    }
    const bool single = !profile || fw_profile_is_single(profile);
    const size_t corrected_count = single ? output_count : profile->output_count;
    FwProfile *laid = fw_profile_copy_outline(fitted, error);
    Timing timings[FW_MAX_CHANNELS] = {0};
    const bool whole = laid && check_channels(layout, input_count, output_count, error) &&
                       lay_routing(laid, fitted, layout, single, error) &&
                       lay_outputs(laid, fitted, layout, corrected_count, timings, error) &&
                       lay_delays(laid, layout, timings, error);
    fw_profile_free(fitted);
    return fw_profile_keep_if(whole, laid);
}
