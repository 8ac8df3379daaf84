#include "design/base_profile.h"

#include "base/log.h"
#include "design/notes.h"
#include "design/system/inference.h"
#include "engine/profile/convert.h"
#include "engine/profile/response.h"
#include "engine/stages/kinds.h"

bool fw_profile_is_joint_design(const FwProfile *profile)
{
    const FwSystemOptions said = fw_notes_read_system(profile);
    return profile->path_count > 0 && (said.subwoofers[0] || said.support == FW_ON);
}

/** The profile with each main fed by its own input again, and no linear correction. */
static FwProfile *without_joint_design(const FwProfile *joint, FwError *error)
{
    FwSystem system;
    FwProfile *plain =
        fw_system_of(joint, NULL, &system, error)
            ? fw_profile_new(joint->rate_hz, joint->input_count, joint->output_count, error)
            : NULL;
    bool ok = plain != NULL;
    for (size_t n = 0; ok && n < joint->output_count; n++) {
        const bool is_main = system.outputs[n].kind != FW_OUTPUT_SUBWOOFER;
        for (size_t input = 0; input < joint->input_count; input++) {
            plain->outputs[n].mix[input] = is_main ? system.outputs[n].feed[input] : 0;
        }
        const FwOutputLabel label = fw_profile_label(joint, n);
        ok = fw_profile_put_label(plain, n, &label, error);
        for (size_t i = 0; ok && i < joint->outputs[n].stage_count; i++) {
            const FwStage *stage = &joint->outputs[n].stages[i];
            ok = (stage->role == FW_ROLE_CORRECTION && fw_stage_type(stage)->linear) ||
                 fw_profile_add(plain, n, *stage, error);
        }
    }
    return fw_profile_keep_if(ok, plain);
}

/** A joint design is taken out whole, so a loudspeaker with no takes would lose its correction. */
static bool check_all_measured(const FwDesignRequest *request, FwError *error)
{
    for (size_t n = 0; n < request->base->output_count; n++) {
        const bool measured =
            n < request->loudspeaker_count && request->loudspeakers[n].position_count > 0;
        if (!measured && fw_notes_read_band(request->base, n).hz.high > 0) {
            return FW_FAIL(error, FW_ERR_REFUSED,
                           "channel %zu has no measurements, and its correction is part of a joint "
                           "bass design, which is made again as a whole; give every loudspeaker's "
                           "measurements, or start from a plain profile",
                           n + 1);
        }
    }
    return true;
}

/** The highest input that any output takes once the layout is laid. */
static size_t inputs_in_use(const FwLayout *layout, size_t output_count)
{
    FwProfile *laid =
        fw_layout_apply(layout, NULL, FW_MAX_RATE_HZ, FW_MAX_CHANNELS, output_count, NULL);
    size_t count = laid ? 1 : output_count;
    for (size_t n = 0; laid && n < output_count; n++) {
        for (size_t input = count; input < FW_MAX_CHANNELS; input++) {
            count = laid->outputs[n].mix[input] != 0 ? input + 1 : count;
        }
    }
    fw_profile_free(laid);
    return count;
}

static size_t count_inputs(const FwDesignRequest *request, const FwProfile *base,
                           size_t output_count)
{
    const FwSystemOptions *said = &request->options->system;
    const size_t routed = request->layout ? fw_layout_input_count(request->layout) : 0;
    if (request->input_count > 0) {
        return request->input_count;
    }
    FwSet subwoofers = 0;
    fw_set_parse(said->subwoofers, output_count, &subwoofers, NULL);
    const size_t main_count = output_count - fw_set_count(subwoofers);
    const size_t usual = fw_max_size(main_count + (subwoofers && said->lfe), 1);
    if (base && !fw_profile_is_single(base)) {
        const size_t grown = output_count > base->output_count && !routed ? usual : 0;
        return fw_max_size(base->input_count, fw_max_size(grown, routed));
    }
    if (!routed) {
        return usual;
    }
    return fw_max_size(routed, fw_min_size(inputs_in_use(request->layout, output_count), usual));
}

/** An output that is new takes its own input, and keeps in level and in step with the first. */
static FwProfile *widen(const FwDesignRequest *request, const FwProfile *base, double rate_hz,
                        FwError *error)
{
    const bool single = !base || fw_profile_is_single(base);
    size_t outputs = fw_max_size(request->loudspeaker_count, single ? 1 : base->output_count);
    outputs = fw_max_size(outputs, request->layout ? fw_layout_output_count(request->layout) : 0);
    const size_t inputs = count_inputs(request, base, outputs);
    FwProfile *wide = fw_profile_fit(base, rate_hz, inputs, outputs, error);
    bool ok = wide != NULL;
    for (size_t n = single ? outputs : base->output_count; ok && n < outputs; n++) {
        wide->outputs[n].mix[n] = n < inputs;
        ok = fw_output_append_match(&wide->outputs[n], wide, 0, error);
    }
    return fw_profile_keep_if(ok, wide);
}

/** The takes were made past the inputs' correction, so it would be applied twice. */
static void clear_corrected_inputs(FwProfile *profile, const FwDesignRequest *request)
{
    FwSet measured = 0;
    for (size_t n = 0; n < request->loudspeaker_count; n++) {
        measured |= request->loudspeakers[n].position_count > 0 ? fw_set_of(n) : 0;
    }
    bool kept = false;
    for (size_t input = 0; input < profile->input_count; input++) {
        FwSet fed = 0;
        for (size_t n = 0; n < profile->output_count; n++) {
            fed |= fw_profile_feeds(profile, input, n) ? fw_set_of(n) : 0;
        }
        if (!(fed & ~measured)) {
            fw_series_remove(&profile->inputs[input], FW_CORRECTION_STAGES);
        }
        kept = kept || ((fed & measured) &&
                        fw_series_filters(&profile->inputs[input], FW_CORRECTION_STAGES));
    }
    for (const FwPath *path = profile->paths; path && path < profile->paths + profile->path_count;
         path++) {
        kept = kept || (fw_set_has(measured, path->output) &&
                        fw_series_filters(&path->series, FW_CORRECTION_STAGES));
    }
    if (kept) {
        fw_log_warning("the profile's filters between inputs and outputs stay, and the new "
                       "correction comes on top of them; start from a plain profile to drop them");
    }
}

bool fw_base_profile_make(FwBaseProfile *base, const FwDesignRequest *request, double rate_hz,
                          bool replaces_linear, FwError *error)
{
    *base = (FwBaseProfile){0};
    FwProfile *plain = NULL;
    if (replaces_linear && request->base && fw_profile_is_joint_design(request->base)) {
        plain =
            check_all_measured(request, error) ? without_joint_design(request->base, error) : NULL;
        if (!plain) {
            return false;
        }
    }
    base->own = widen(request, plain ? plain : request->base, rate_hz, error);
    fw_profile_free(plain);
    if (!base->own) {
        return false;
    }
    if (replaces_linear) {
        clear_corrected_inputs(base->own, request);
    }
    base->laid = fw_layout_apply(request->layout, base->own, rate_hz, base->own->input_count,
                                 base->own->output_count, error);
    return base->laid != NULL;
}

void fw_base_profile_free(FwBaseProfile *base)
{
    fw_profile_free(base->own);
    fw_profile_free(base->laid);
}

/** Sorts one of the base's correction stages into the channel's match or one of its profiles. */
static bool take_stage(FwChannel *channel, const FwStage *stage, FwError *error)
{
    FwMatch *match = &channel->match;
    if (stage->kind == FW_STAGE_GAIN && stage->gain != 0) {
        match->gain_db += fw_gain_to_db(stage->gain);
        match->inverted = match->inverted != (stage->gain < 0);
        return true;
    }
    if (stage->kind == FW_STAGE_DELAY) {
        match->delay_frames += fw_seconds_to_frames(stage->delay_seconds, channel->linear->rate_hz);
        return true;
    }
    return fw_profile_add(fw_stage_type(stage)->linear ? channel->linear : channel->nonlinear, 0,
                          *stage, error);
}

bool fw_channel_open(FwChannel *channel, const FwBaseProfile *base, size_t output, FwError *error)
{
    const double rate_hz = base->own->rate_hz;
    *channel = (FwChannel){
        .number = base->own->output_count > 1 ? output + 1 : 0,
        .crossover = fw_profile_new(rate_hz, 1, 1, error),
        .linear = fw_profile_new(rate_hz, 1, 1, error),
        .nonlinear = fw_profile_new(rate_hz, 1, 1, error),
        .corrected_on_paths = fw_profile_is_joint_design(base->own),
    };
    bool ok = channel->crossover && channel->linear && channel->nonlinear &&
              fw_profile_add_from(channel->crossover, 0, &base->laid->outputs[output],
                                  FW_CROSSOVER_STAGES, error) &&
              fw_notes_get_channel(base->own, output, channel->linear, error);
    const FwOutput *old = &base->own->outputs[output];
    for (size_t s = 0; ok && s < old->stage_count; s++) {
        ok = old->stages[s].role != FW_ROLE_CORRECTION ||
             take_stage(channel, &old->stages[s], error);
    }
    channel->previous = ok ? fw_profile_copy(channel->linear, error) : NULL;
    return channel->previous != NULL;
}

void fw_channel_close(FwChannel *channel)
{
    fw_profile_free(channel->crossover);
    fw_profile_free(channel->previous);
    fw_profile_free(channel->linear);
    fw_profile_free(channel->nonlinear);
}
