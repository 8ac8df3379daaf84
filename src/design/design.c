/* Takes the base profile apart into channels, runs the method on them, and makes them one system.
 */
#include "design/design.h"

#include "base/log.h"
#include "design/analysis/band.h"
#include "design/assembly.h"
#include "design/bass/joint.h"
#include "design/method.h"
#include "design/system/bass_management.h"
#include "design/system/matching.h"
#include "design/system/setup.h"
#include "design/system/sum_target.h"
#include "design/system/takes.h"
#include "design/withheld.h"

#include <stdio.h>

typedef struct Work {
    FwScratch *scratch;
    FwSetup setup;
    FwDesignOptions method_options;
    /** The system that matching sees. Subwoofers that are designed jointly play nothing in it. */
    FwSystem matched;
    FwMatching matching;
    FwChannel channels[FW_MAX_CHANNELS];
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

static bool open_channels(Work *work, FwError *error)
{
    const FwSetup *setup = &work->setup;
    work->method_options =
        setup->system.joint ? fw_joint_upper_options(&setup->options) : setup->options;
    for (size_t n = 0; n < setup->system.output_count; n++) {
        FwChannel *channel = &work->channels[n];
        if (!fw_channel_open(channel, &setup->base, n, error)) {
            return false;
        }
        channel->options = &work->method_options;
        channel->loudspeaker = setup->loudspeakers[n];
        if (channel->number && channel->loudspeaker.position_count > 0 && !reaches_band(channel)) {
            fw_log_warning("channel %zu is left as it was: its crossover shuts out the band",
                           n + 1);
            channel->loudspeaker = (FwLoudspeaker){0};
        }
    }
    return true;
}

/** A subwoofer that is designed jointly needs no linear filter of its own. */
static void leave_out_subwoofers(Work *work)
{
    work->matching.left_out = fw_system_outputs_of_kind(&work->matched, FW_OUTPUT_SUBWOOFER);
    FW_EACH (n, work->matching.left_out) {
        FwChannel *channel = &work->channels[n];
        channel->corrected_on_paths = true;
        if (fw_method_linear_use(channel->options) == FW_LINEAR_REPLACED) {
            channel->loudspeaker = (FwLoudspeaker){0};
        }
        for (size_t input = 0; input < work->matched.input_count; input++) {
            work->matched.outputs[n].feed[input] = 0;
        }
    }
}

/** A method that corrects phase would take a reversed loudspeaker's sign for a phase to undo. */
static void prepare_matching(Work *work)
{
    const FwSeats *seats = &work->setup.seats;
    work->matched = work->setup.system;
    work->matching.corrected = (FwCorrected){&work->matched, seats, .channels = work->channels};
    if (work->matched.joint) {
        leave_out_subwoofers(work);
    }
    if (fw_method_linear_use(&work->method_options) == FW_LINEAR_KEPT) {
        return;
    }
    work->matching.wiring = fw_find_wiring(&work->matched, seats, work->channels);
    FW_EACH (n, work->matching.wiring.reversed) {
        work->channels[n].loudspeaker =
            fw_takes_inverted(work->scratch, work->channels[n].loudspeaker);
    }
}

static bool run_method(Work *work, FwError *error)
{
    for (size_t n = 0; n < work->matched.output_count; n++) {
        FwChannel *channel = &work->channels[n];
        const size_t pair = work->matched.outputs[n].pair;
        FwChannel *partner = pair == FW_NONE ? NULL : &work->channels[pair];
        const bool done = pair < n && partner && partner->loudspeaker.position_count > 0;
        if (channel->loudspeaker.position_count > 0 && !done &&
            !fw_method_design(channel, partner, error)) {
            return false;
        }
    }
    return true;
}

/** Designs again for targets that make up for what the sums miss. The first run has said its say.
 */
static bool flatten_sums(Work *work, FwError *error)
{
    FwCurve targets[FW_MAX_CHANNELS] = {0};
    if (!work->method_options.match ||
        !fw_bend_targets(work->scratch, &work->matching.corrected, targets)) {
        return true;
    }
    FW_EACH (n, work->matching.corrected.designed) {
        FwDesignOptions *bent = FW_TAKE(work->scratch, FwDesignOptions, 1);
        *bent = work->method_options;
        snprintf(bent->target, sizeof bent->target, "bent");
        bent->target_curve = targets[n];
        work->channels[n].options = bent;
    }
    fw_log_mute(true);
    const bool designed = run_method(work, error);
    fw_log_mute(false);
    FW_EACH (n, work->matching.corrected.designed) {
        work->channels[n].options = &work->method_options;
    }
    if (designed) {
        fw_match_again(work->scratch, &work->matching);
    }
    return designed;
}

static bool match_channels(Work *work, FwError *error)
{
    bool new_linear = work->matched.joint;
    for (size_t n = 0; n < work->matched.output_count; n++) {
        new_linear = new_linear || work->channels[n].outcome.designed;
    }
    if (!new_linear) {
        return true;
    }
    fw_match(work->scratch, &work->matching);
    if (!flatten_sums(work, error)) {
        return false;
    }
    fw_match_finish(&work->matching, work->channels);
    return true;
}

static FwProfile *finish(const Work *work, FwError *error)
{
    const FwSetup *setup = &work->setup;
    FwProfile *joint = setup->system.joint
                           ? fw_design_joint_bass(&setup->system, &setup->seats, work->channels,
                                                  &setup->options, error)
                           : NULL;
    FwProfile *profile =
        joint || !setup->system.joint
            ? fw_assemble(setup->base.own, work->channels, joint, &setup->options, error)
            : NULL;
    fw_profile_free(joint);
    FW_EACH (n, profile ? work->matching.corrected.designed : 0) {
        fw_withheld_warn(profile, n);
    }
    return profile;
}

FwProfile *fw_design(const FwDesignRequest *request, FwError *error)
{
    FW_SCRATCH(scratch);
    Work *work = FW_TAKE(&scratch, Work, 1);
    work->scratch = &scratch;
    double rate_hz = 0;
    bool ok = choose_rate(request, &rate_hz, error) &&
              check_options(request->options, rate_hz, error) &&
              fw_setup_make(&scratch, &work->setup, request, rate_hz, error) &&
              open_channels(work, error);
    if (ok) {
        prepare_matching(work);
        ok = run_method(work, error) && match_channels(work, error) &&
             fw_method_finish(work->channels, work->matched.output_count, error);
    }
    FwProfile *profile = ok ? finish(work, error) : NULL;
    for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
        fw_channel_close(&work->channels[n]);
    }
    fw_base_profile_free(&work->setup.base);
    return profile;
}
