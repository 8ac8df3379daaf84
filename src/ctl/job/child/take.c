#include "ctl/job/child/take.h"

#include "base/clock.h"
#include "base/log.h"
#include "design/system/takes.h"
#include "engine/chain.h"
#include "engine/output/headroom.h"
#include "engine/profile/response.h"
#include "measure/generator.h"

#include <string.h>
#include <unistd.h>

static const double music_decay_s = 0.3;
static const double lead_s = 0.05; /**< Lets the callback's and the engine's ramps end. */
static const double poll_s = 0.02;
static const double stall_s = 15;
static const double limiter_margin_db = 0.2;
static const double retry_step_db = 6;
static const double low_volume_db = -10;

/** A stimulus on its way to the loudspeaker. */
typedef struct Take {
    const FwTakePlan *plan;
    FwStimulus stimulus;
    FwOutputPath path;
    double restraint; /**< The gain, 1 or less, that keeps it within the caps. */
    FwCaptureBuffer *capture;
    size_t lead_frames;
    FwRefusal refusal;
} Take;

static bool fail_as_path_changed(FwError *error)
{
    return FW_FAIL(error, FW_ERR_REFUSED,
                   "the recording is interrupted: the volume or a trim was changed; measure again");
}

bool fw_take_duck(FwChild *child, const FwTakePlan *plan, FwOutputPath *path, FwError *error)
{
    double numbers[2];
    if (!fw_child_ask(child, FW_MESSAGE(FW_IPC_DUCK, FW_NUMBER(plan->channel - 1)), -1, numbers,
                      error)) {
        return false;
    }
    *path = (FwOutputPath){numbers[0], (size_t)numbers[1]};
    child->ducked = true;
    return true;
}

void fw_take_release(FwChild *child)
{
    fw_child_ask(child, &(FwMessage){.address = FW_IPC_RELEASE}, -1, NULL, NULL);
    child->ducked = false;
}

bool fw_take_play(FwChild *child, const FwTakePlan *plan, FwCaptureBuffer *capture, int fd,
                  FwError *error)
{
    capture->channel = (size_t)plan->channel - 1;
    capture->route = plan->route;

    /* The smallest feed that the output's mix turns into exactly the stimulus. */
    const double *mix = plan->laid->outputs[capture->channel].mix;
    double power = 0;
    for (size_t input = 0; input < plan->laid->input_count; input++) {
        power += fw_square(mix[input]);
    }
    for (size_t input = 0; input < plan->laid->input_count && power > 0; input++) {
        capture->feed[input] = (float)(mix[input] / power);
    }
    const bool playing =
        power == 0 && plan->route != FW_ROUTE_DIRECT
            ? FW_FAIL(error, FW_ERR_REFUSED, "no input feeds this output in the active profile")
            : fw_child_ask(child, &(FwMessage){.address = FW_IPC_PLAY}, fd, NULL, error);
    close(fd);
    return playing || (child->path_changed && fail_as_path_changed(error));
}

/** Runs the capture's stimulus through some of the output's stages, into `result`. */
static bool filter(const Take *take, FwRoles roles, float *result, FwError *error)
{
    const FwProfile *laid = take->plan->laid;
    FwProfile *single = fw_profile_new(laid->rate_hz, 1, 1, error);
    FwChain *chain = single && fw_profile_add_from(
                                   single, 0, &laid->outputs[take->plan->channel - 1], roles, error)
                         ? fw_chain_new(single, NULL, error)
                         : NULL;
    if (chain) {
        const float *stimulus = fw_capture_buffer_track(take->capture, FW_TRACK_STIMULUS);
        fw_chain_run(chain, &stimulus, &result, take->capture->frames);
    }
    fw_chain_free(chain);
    fw_profile_free(single);
    return chain != NULL;
}

/**
 * Trims, crossovers and boosts may all raise a stimulus. Its level stays under the cap, and its
 * peaks, which an equaliser can lift far above the level of an MLS, under the output's limits.
 */
static bool shape_stimulus(const FwChild *child, Take *take, FwError *error)
{
    const FwTakePlan *plan = take->plan;
    const bool direct = plan->route == FW_ROUTE_DIRECT;
    const FwRoles roles = direct ? FW_CROSSOVER_STAGES : FW_ALL_STAGES;
    const size_t frames = take->capture->frames;
    float *stimulus = fw_capture_buffer_track(take->capture, FW_TRACK_STIMULUS);
    float *filtered =
        fw_capture_buffer_track(take->capture, FW_TRACK_HEARD); /* Free until the capture plays. */
    double headroom_db;
    if (!filter(take, roles, filtered, error) ||
        !fw_output_headroom_db(&child->order.engine, &child->order.limits[plan->channel - 1],
                               plan->laid->rate_hz, filtered, frames, &headroom_db, error)) {
        return false;
    }
    const double cap_db = child->order.values.status.max_level_dbfs;
    const double boost_db = fw_profile_peak_gain_db(plan->laid, (size_t)plan->channel - 1, roles);
    const double peak_db = fw_gain_to_db(fw_peak(filtered, frames));
    const double level_db =
        direct ? peak_db : fw_stimulus_peak_dbfs(&take->stimulus.spec) + boost_db;
    const double excess_db =
        fw_gain_to_db(take->path.gain) + fmax(level_db - cap_db, limiter_margin_db - headroom_db);
    take->restraint = fw_db_to_gain(-fmax(excess_db, 0));
    if (excess_db > 1) {
        fw_log_warning("channel %d: the stimulus plays %.0f dB lower, to stay under the cap and "
                       "the limiter",
                       plan->channel, excess_db);
    }
    for (size_t i = 0; i < frames; i++) {
        stimulus[i] = (float)take->restraint * (direct ? filtered[i] : stimulus[i]);
    }
    return true;
}

static bool start_capture(FwChild *child, Take *take, FwError *error)
{
    const FwTakePlan *plan = take->plan;
    const FwAudio *audio = &take->stimulus.audio;
    take->lead_frames =
        fw_seconds_to_frames(child->ducked ? lead_s : music_decay_s, audio->rate_hz);
    if (!fw_take_duck(child, plan, &take->path, error)) {
        return false;
    }
    const size_t tail_frames =
        take->path.delay_frames + fw_profile_greatest_latency_frames(plan->laid) +
        fw_seconds_to_frames(child->order.values.max_latency_s, audio->rate_hz);
    int fd;
    take->capture =
        fw_capture_buffer_new(take->lead_frames + audio->frames + tail_frames, false, &fd, error);
    if (!take->capture) {
        return false;
    }
    memcpy(fw_capture_buffer_track(take->capture, FW_TRACK_STIMULUS) + take->lead_frames,
           audio->samples, audio->frames * sizeof(float));
    if (!shape_stimulus(child, take, error)) {
        close(fd);
        return false;
    }
    const bool playing = fw_take_play(child, plan, take->capture, fd, error);
    take->refusal = child->path_changed ? FW_REFUSAL_INTERRUPTED : FW_REFUSAL_NONE;
    return playing;
}

static bool await_capture(FwChild *child, Take *take, FwError *error)
{
    const FwCaptureBuffer *capture = take->capture;
    size_t position = 0;
    double moved_s = fw_clock_seconds();
    while (!capture->finished) {
        fw_child_pause(child, poll_s);
        if (capture->position != position) {
            position = capture->position;
            moved_s = fw_clock_seconds();
            fw_child_progress(child, (double)position / (double)capture->frames, "%s, channel %d",
                              take->plan->label, take->plan->channel);
        } else if (fw_clock_seconds() - moved_s > stall_s) {
            return FW_FAIL(error, FW_ERR_SYSTEM, "the audio has stood still for %g s", stall_s);
        }
    }
    if (capture->limited) {
        fw_log_warning("channel %d: the limiter acted during the take", take->plan->channel);
    }
    if (capture->position != capture->frames) {
        take->refusal = FW_REFUSAL_INTERRUPTED;
        return fail_as_path_changed(error);
    }
    return true;
}

static FwMeasurement *analyse(const FwChild *child, Take *take, FwError *error)
{
    const double rate_hz = take->stimulus.audio.rate_hz;
    const FwAudio recording = {rate_hz, 1, take->capture->frames - take->lead_frames,
                               fw_capture_buffer_track(take->capture, FW_TRACK_HEARD) +
                                   take->lead_frames};
    FwAnalysisOptions options = child->order.values.analysis;
    options.gain_db = fw_gain_to_db(take->path.gain * take->restraint);
    options.inverted = take->path.gain < 0;
    options.delay_seconds = (double)take->path.delay_frames / rate_hz;
    options.xruns = take->capture->xruns;

    FwMeasurement *measurement =
        fw_analyse(&take->stimulus, &recording, &options, &take->refusal, error);
    if ((take->refusal == FW_REFUSAL_SILENT || take->refusal == FW_REFUSAL_NOISY) &&
        options.gain_db < low_volume_db) {
        const FwError cause = *error;
        fw_error_set(error, cause.status, "%s (the volume and trim take %.0f dB off the stimulus)",
                     cause.message, -options.gain_db);
    }
    if (measurement) {
        measurement->time_base = FW_TIME_COMMON;
        fw_take_record_crossover(measurement, take->plan->laid, (size_t)take->plan->channel - 1);
    }
    return measurement;
}

static FwMeasurement *attempt(FwChild *child, const FwTakePlan *plan, const FwStimulusSpec *spec,
                              FwRefusal *refusal, FwError *error)
{
    fw_child_progress(child, 0, "%s, channel %d", plan->label, plan->channel);
    Take take = {.plan = plan};
    const bool recorded = fw_stimulus_make(&take.stimulus, spec, child->order.rate_hz, error) &&
                          start_capture(child, &take, error) && await_capture(child, &take, error);
    FwMeasurement *measurement = recorded ? analyse(child, &take, error) : NULL;
    *refusal = take.refusal;
    fw_capture_buffer_unmap(take.capture);
    fw_stimulus_free(&take.stimulus);
    return measurement;
}

/** Only noise raises the level, and only one step. Silence may be a microphone that is unplugged.
 */
static double next_level(const FwChild *child, double chosen_dbfs, double tried_dbfs,
                         FwRefusal refusal)
{
    switch (refusal) {
    case FW_REFUSAL_NOISY:
        return fmin(fmin(tried_dbfs, chosen_dbfs) + retry_step_db,
                    child->order.values.status.max_level_dbfs);
    case FW_REFUSAL_CLIPPED:
    case FW_REFUSAL_COMPRESSED:
        return tried_dbfs - retry_step_db;
    default:
        return tried_dbfs;
    }
}

FwMeasurement *fw_take(FwChild *child, const FwTakePlan *plan, FwError *error)
{
    FwStimulusSpec spec = plan->spec;
    for (int tries = 1;; tries++) {
        FwRefusal refusal;
        FwMeasurement *measurement = attempt(child, plan, &spec, &refusal, error);
        if (measurement) {
            child->steps_done++;
            return measurement;
        }
        if (refusal != FW_REFUSAL_NONE) {
            fw_child_say(
                FW_MESSAGE("/measure/refused", FW_NUMBER(plan->channel), FW_TEXT(error->message)));
        }
        if (refusal == FW_REFUSAL_NONE || tries >= plan->tries) {
            fw_error_prefix(error, "channel %d", plan->channel);
            return NULL;
        }
        spec.level_dbfs = next_level(child, plan->spec.level_dbfs, spec.level_dbfs, refusal);
    }
}
