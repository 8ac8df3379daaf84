/* Takes the base profile apart into channels, runs the method on each, and puts them together. */
#include "design/design.h"

#include "base/log.h"
#include "design/analysis/band.h"
#include "design/method.h"
#include "design/notes.h"
#include "design/system/matching.h"
#include "design/withheld.h"
#include "engine/profile/convert.h"
#include "engine/stages/kinds.h"

typedef struct Work {
    const FwDesignRequest *request;
    FwProfile *base; /**< At the design's rate, with all the outputs. */
    FwProfile *laid; /**< The same with the layout. */
    size_t count;
    FwChannel channels[FW_MAX_CHANNELS];
    FwProfile *previous[FW_MAX_CHANNELS]; /**< Each channel's linear correction in the base. */
    FwMatch trims[FW_MAX_CHANNELS];
} Work;

static bool choose_rate(const FwDesignRequest *request, double *rate_hz, FwError *error)
{
    for (size_t c = 0; c < request->loudspeaker_count; c++) {
        const FwLoudspeaker *loudspeaker = &request->loudspeakers[c];
        if (loudspeaker->position_count > 0) {
            const int asked_hz = request->options->rate_hz;
            *rate_hz = asked_hz ? asked_hz : round(loudspeaker->positions[0]->response.rate_hz);
            return true;
        }
    }
    return FW_FAIL(error, FW_ERR_REFUSED,
                   "there is nothing to design from; measure a position first");
}

static bool check_options(const FwDesignOptions *options, double rate_hz, FwError *error)
{
    if (options->band_hz.high > rate_hz / 2) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "the band ends at %g Hz, which a rate of %g Hz cannot carry; end it at or "
                       "below %g Hz",
                       options->band_hz.high, rate_hz, rate_hz / 2);
    }
    if (options->band_hz.high > 0 && !fw_band_is_workable(options->band_hz)) {
        return FW_FAIL(error, FW_ERR_OPTION, "the band must be a third of an octave wide, or more");
    }
    if (options->high_pass_hz >=
        (options->band_hz.high > 0 ? options->band_hz.high : rate_hz / 2)) {
        return FW_FAIL(error, FW_ERR_OPTION, "the high-pass must be below the top of the band");
    }
    if (options->max_boost_db == 0) {
        fw_log_warning("boost counts from the equaliser's mean gain, so with none it is flat");
    }
    return true;
}

/** Gives the base an output for each loudspeaker. One that is new takes its own input. */
static FwProfile *widen_base(const FwDesignRequest *request, double rate_hz, FwError *error)
{
    const FwProfile *base = request->base;
    const size_t count = request->loudspeaker_count;
    if (!base || fw_profile_is_single(base)) {
        return fw_profile_fit(base, rate_hz, count, count, error);
    }
    const size_t inputs =
        count > base->output_count ? fw_max_size(base->input_count, count) : base->input_count;
    FwProfile *wide =
        fw_profile_fit(base, rate_hz, inputs, fw_max_size(base->output_count, count), error);
    for (size_t c = base->output_count; wide && c < count; c++) {
        wide->outputs[c].mix[c] = 1;
    }
    return wide;
}

static bool fit_base(Work *work, double rate_hz, FwError *error)
{
    const FwLayout *layout = work->request->layout;
    work->base = widen_base(work->request, rate_hz, error);
    if (!work->base) {
        return false;
    }
    work->laid = fw_layout_apply(
        layout, work->base, rate_hz,
        fw_max_size(work->base->input_count, layout ? fw_layout_input_count(layout) : 0),
        fw_max_size(work->base->output_count, layout ? fw_layout_output_count(layout) : 0), error);
    return work->laid != NULL;
}

/** Sorts one of the base's correction stages into the channel's trim or one of its profiles. */
static bool take_stage(FwChannel *channel, FwMatch *trim, const FwStage *stage, FwError *error)
{
    if (stage->kind == FW_STAGE_GAIN && stage->gain > 0) {
        trim->gain_db += fw_gain_to_db(stage->gain);
        return true;
    }
    if (stage->kind == FW_STAGE_DELAY) {
        trim->delay_frames += fw_seconds_to_frames(stage->delay_seconds, channel->linear->rate_hz);
        return true;
    }
    const bool nonlinear = !fw_stage_type(stage)->linear;
    return fw_profile_add(nonlinear ? channel->nonlinear : channel->linear, 0, *stage, error);
}

static bool open_channel(Work *work, size_t c, FwError *error)
{
    const FwDesignRequest *request = work->request;
    const double rate_hz = work->base->rate_hz;
    FwChannel *channel = &work->channels[c];
    *channel = (FwChannel){
        .options = request->options,
        .loudspeaker =
            c < request->loudspeaker_count ? request->loudspeakers[c] : (FwLoudspeaker){0},
        .crossover = fw_profile_new(rate_hz, 1, 1, error),
        .linear = fw_profile_new(rate_hz, 1, 1, error),
        .nonlinear = fw_profile_new(rate_hz, 1, 1, error),
    };
    bool ok = channel->crossover && channel->linear && channel->nonlinear &&
              fw_profile_add_from(channel->crossover, 0, &work->laid->outputs[c],
                                  FW_CROSSOVER_STAGES, error) &&
              fw_notes_get_channel(work->base, c, channel->linear, error);
    const FwOutput *old = &work->base->outputs[c];
    for (size_t s = 0; ok && s < old->stage_count; s++) {
        ok = old->stages[s].role != FW_ROLE_CORRECTION ||
             take_stage(channel, &work->trims[c], &old->stages[s], error);
    }
    work->previous[c] = ok ? fw_profile_copy(channel->linear, error) : NULL;
    return work->previous[c] != NULL;
}

/** Whether the channel's crossover lets through any of the band that was asked for. */
static bool reaches_band(const FwChannel *channel)
{
    FW_SCRATCH(scratch);
    const FwGrid grid = fw_grid_new(&scratch, channel->crossover->rate_hz);
    const FwRange passband_hz =
        fw_passband(&grid, fw_grid_gain_db(&scratch, &grid, channel->crossover, 0, FW_ALL_STAGES));
    const FwRange band_hz = channel->options->band_hz;
    return band_hz.high == 0 || fw_band_is_workable(fw_range_overlap(band_hz, passband_hz));
}

static bool has_new_linear_correction(const Work *work)
{
    for (size_t c = 0; c < work->count; c++) {
        if (work->channels[c].outcome.designed) {
            return true;
        }
    }
    return false;
}

static bool run_method(Work *work, FwError *error)
{
    for (size_t c = 0; c < work->base->output_count; c++) {
        FwChannel *channel = &work->channels[work->count++];
        if (!open_channel(work, c, error)) {
            return false;
        }
        if (channel->loudspeaker.position_count == 0) {
            continue;
        }
        if (work->base->output_count > 1 && !reaches_band(channel)) {
            fw_log_warning("channel %zu is left as it was: its crossover shuts out the band",
                           c + 1);
            channel->loudspeaker = (FwLoudspeaker){0};
        } else if (!fw_method_design(channel, error)) {
            return work->base->output_count > 1 && FW_FAIL_IN(error, "channel %zu", c + 1);
        }
    }
    if (!fw_method_finish(work->channels, work->count, error)) {
        return false;
    }
    if (has_new_linear_correction(work)) {
        fw_match_channels(work->channels, work->count, work->previous, work->trims);
    }
    return true;
}

static bool add_output(FwProfile *profile, const Work *work, size_t c, FwError *error)
{
    const FwOutput *old = &work->base->outputs[c];
    const FwChannel *channel = &work->channels[c];
    const FwMatch *trim = &work->trims[c];
    const FwStage gain = fw_stage_gain(fw_db_to_gain(trim->gain_db));
    const FwStage delay = fw_stage_delay((double)trim->delay_frames / profile->rate_hz);
    for (size_t input = 0; input < profile->input_count; input++) {
        profile->outputs[c].mix[input] = old->mix[input];
    }
    return fw_profile_add_from(profile, c, old, FW_TONE_STAGES, error) &&
           (trim->gain_db == 0 || fw_profile_add(profile, c, gain, error)) &&
           (trim->delay_frames == 0 || fw_profile_add(profile, c, delay, error)) &&
           fw_profile_add_from(profile, c, channel->linear->outputs, FW_ALL_STAGES, error) &&
           fw_profile_add_from(profile, c, channel->nonlinear->outputs, FW_ALL_STAGES, error) &&
           fw_profile_add_from(profile, c, old, FW_CROSSOVER_STAGES, error) &&
           fw_notes_put_channel(profile, c, channel->linear, error);
}

static FwProfile *assemble(const Work *work, FwError *error)
{
    FwProfile *profile =
        fw_profile_new(work->base->rate_hz, work->base->input_count, work->count, error);
    bool ok = profile && fw_notes_write_options(profile, work->request->options, error) &&
              (has_new_linear_correction(work) || fw_notes_keep_aim(profile, work->base, error));
    for (size_t c = 0; ok && c < work->count; c++) {
        ok = add_output(profile, work, c, error);
    }
    if (!ok) {
        fw_profile_free(profile);
        return NULL;
    }
    return profile;
}

FwProfile *fw_design(const FwDesignRequest *request, FwError *error)
{
    Work work = {.request = request};
    double rate_hz = 0;
    const bool designed = choose_rate(request, &rate_hz, error) &&
                          check_options(request->options, rate_hz, error) &&
                          fit_base(&work, rate_hz, error) && run_method(&work, error);
    FwProfile *profile = designed ? assemble(&work, error) : NULL;

    for (size_t c = 0; c < work.count; c++) {
        if (profile && work.channels[c].outcome.designed) {
            fw_withheld_warn(profile, c);
        }
        fw_profile_free(work.channels[c].crossover);
        fw_profile_free(work.channels[c].linear);
        fw_profile_free(work.channels[c].nonlinear);
        fw_profile_free(work.previous[c]);
    }
    fw_profile_free(work.base);
    fw_profile_free(work.laid);
    return profile;
}
