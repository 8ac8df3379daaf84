#include "ctl/job/child/playback.h"

#include "base/clock.h"
#include "base/log.h"
#include "engine/chain.h"
#include "engine/output/headroom.h"
#include "engine/profile/response.h"
#include "measure/memory_need.h"

#include <string.h>
#include <unistd.h>

static const double music_decay_s = 0.3;
static const double lead_s = 0.05; /**< Lets the callback's and the engine's ramps end. */
static const double poll_s = 0.02;
static const double stall_s = 15;
static const double limiter_margin_db = 0.2;

/** The silence on each side of the frame at which the sound moves to another output. */
static const double handover_s = 0.1;

/** One output's share of a capture. */
typedef struct Feed {
    int channel; /**< From 1. */
    FwOutputPath path;
    double restraint; /**< The gain, 1 or less, that keeps it within the caps. */
} Feed;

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

/** Runs `frames` of a stimulus through some of an output's stages, into `result`. */
static bool filter(const FwProfile *laid, size_t output, FwRoles roles, const float *stimulus,
                   float *result, size_t frames, FwError *error)
{
    FwProfile *single = fw_profile_new(laid->rate_hz, 1, 1, error);
    FwChain *chain = single && fw_profile_add_from(single, 0, &laid->outputs[output], roles, error)
                         ? fw_chain_new(single, NULL, error)
                         : NULL;
    if (chain) {
        fw_chain_run(chain, &stimulus, &result, frames);
    }
    fw_chain_free(chain);
    fw_profile_free(single);
    return chain != NULL;
}

/**
 * Trims, crossovers and boosts may all raise a stimulus. Its level stays under the cap, and its
 * peaks, which an equaliser can lift far above the level of an MLS, under the output's limits.
 */
static bool shape(const FwChild *child, const FwTakePlan *plan, FwCaptureBuffer *capture,
                  FwPart part, Feed *feed, FwError *error)
{
    const bool direct = plan->route == FW_ROUTE_DIRECT;
    const FwRoles roles = direct ? FW_CROSSOVER_STAGES : FW_ALL_STAGES;
    const size_t output = (size_t)feed->channel - 1;
    float *stimulus = fw_capture_buffer_track(capture, FW_TRACK_STIMULUS) + part.first;
    float *filtered = fw_capture_buffer_track(capture, FW_TRACK_HEARD); /* Free until it plays. */
    double headroom_db;
    if (!filter(plan->laid, output, roles, stimulus, filtered, part.frames, error) ||
        !fw_output_headroom_db(&child->order.engine, &child->order.limits[output],
                               plan->laid->rate_hz, filtered, part.frames, &headroom_db, error)) {
        return false;
    }
    const double cap_db = child->order.values.status.max_level_dbfs;
    const double level_db =
        direct ? fw_gain_to_db(fw_peak(filtered, part.frames))
               : part.level_dbfs + fw_profile_peak_gain_db(plan->laid, output, roles);
    const double excess_db =
        fw_gain_to_db(feed->path.gain) + fmax(level_db - cap_db, limiter_margin_db - headroom_db);
    feed->restraint = fw_db_to_gain(-fmax(excess_db, 0));
    for (size_t i = 0; i < part.frames; i++) {
        stimulus[i] = (float)feed->restraint * (direct ? filtered[i] : stimulus[i]);
    }
    return true;
}

/** The reference's two chirps need not be equally loud, since only their times count. */
static bool shape_all(const FwChild *child, const FwTakePlan *plan, FwCaptureBuffer *capture,
                      double peak_dbfs, Feed *own, Feed *reference, FwError *error)
{
    const FwPart before = {0, capture->own_first, peak_dbfs};
    const FwPart during = {before.frames, capture->own_end - before.frames, peak_dbfs};
    const FwPart after = {capture->own_end, capture->frames - capture->own_end, peak_dbfs};
    if (!shape(child, plan, capture, during, own, error)) {
        return false;
    }
    if (own->restraint < fw_db_to_gain(-1)) {
        fw_log_warning("channel %d: the stimulus plays %.0f dB lower, to stay under the cap and "
                       "the limiter",
                       own->channel, -fw_gain_to_db(own->restraint));
    }
    return !capture->reference || (shape(child, plan, capture, before, reference, error) &&
                                   shape(child, plan, capture, after, reference, error));
}

/** Ducks the music for the plan's own channel last, so that its path is the one that is watched. */
static bool find_paths(FwChild *child, const FwTakePlan *plan, Feed *own, Feed *reference,
                       FwError *error)
{
    if ((size_t)reference->channel > plan->laid->output_count) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "there is no output %d to play the timing reference; set /measure/reference",
                       reference->channel);
    }
    FwTakePlan other = *plan;
    other.channel = reference->channel;
    if (reference->channel && !fw_take_duck(child, &other, &reference->path, error)) {
        return FW_FAIL_IN(error, "the timing reference, output %d", reference->channel);
    }
    return fw_take_duck(child, plan, &own->path, error);
}

static void load(FwCaptureBuffer *capture, const FwStimulus *stimulus, size_t lead_frames)
{
    memcpy(fw_capture_buffer_track(capture, FW_TRACK_STIMULUS) + lead_frames,
           stimulus->audio.samples, stimulus->audio.frames * sizeof(float));
    capture->own_end = capture->frames;
    if (stimulus->spec.reference) {
        const size_t handover = fw_seconds_to_frames(handover_s, stimulus->audio.rate_hz);
        capture->reference = (size_t)stimulus->spec.reference;
        capture->own_first = lead_frames + stimulus->own.first - handover;
        capture->own_end = lead_frames + stimulus->chirps[1].first - handover;
    }
}

static bool start(FwPlayback *playback, FwChild *child, const FwTakePlan *plan,
                  const FwStimulus *stimulus, FwMargins margins, FwError *error)
{
    const double rate_hz = stimulus->audio.rate_hz;
    const size_t lead_frames =
        fw_seconds_to_frames((child->ducked ? lead_s : music_decay_s) + margins.before_s, rate_hz);
    Feed own = {.channel = plan->channel};
    Feed reference = {.channel = stimulus->spec.reference};
    if (!find_paths(child, plan, &own, &reference, error)) {
        return false;
    }
    const size_t frames = stimulus->audio.frames +
                          fw_max_size(own.path.delay_frames, reference.path.delay_frames) +
                          fw_profile_greatest_latency_frames(plan->laid) +
                          fw_seconds_to_frames(margins.after_s, rate_hz);
    const double capture_bytes = 2 * sizeof(float) * (double)(lead_frames + frames);
    int fd;
    if (!fw_check_take_memory(capture_bytes + fw_analysis_bytes(stimulus, rate_hz, frames),
                              error)) {
        return false;
    }
    FwCaptureBuffer *capture = playback->capture =
        fw_capture_buffer_new(lead_frames + frames, false, &fd, error);
    if (!capture) {
        return false;
    }
    load(capture, stimulus, lead_frames);
    if (!shape_all(child, plan, capture, fw_stimulus_peak_dbfs(&stimulus->spec), &own, &reference,
                   error)) {
        close(fd);
        return false;
    }
    playback->recording = (FwAudio){rate_hz, 1, frames,
                                    fw_capture_buffer_track(capture, FW_TRACK_HEARD) + lead_frames};
    playback->options.gain_db = fw_gain_to_db(own.path.gain * own.restraint);
    playback->options.inverted = own.path.gain < 0;
    playback->options.delay_seconds =
        ((double)own.path.delay_frames - (double)reference.path.delay_frames) / rate_hz;
    const bool playing = fw_take_play(child, plan, capture, fd, error);
    playback->path_changed = child->path_changed;
    return playing;
}

static bool await_end(FwPlayback *playback, FwChild *child, const FwTakePlan *plan, FwError *error)
{
    const FwCaptureBuffer *capture = playback->capture;
    size_t position = 0;
    double moved_s = fw_clock_seconds();
    while (!capture->finished) {
        fw_child_pause(child, poll_s);
        if (capture->position != position) {
            position = capture->position;
            moved_s = fw_clock_seconds();
            fw_child_progress(child, (double)position / (double)capture->frames, "%s, channel %d",
                              plan->label, plan->channel);
        } else if (fw_clock_seconds() - moved_s > stall_s) {
            return FW_FAIL(error, FW_ERR_SYSTEM, "the audio has stood still for %g s", stall_s);
        }
    }
    if (capture->limited) {
        fw_log_warning("channel %d: the limiter acted during the take", plan->channel);
    }
    if (capture->position != capture->frames) {
        playback->path_changed = true;
        return fail_as_path_changed(error);
    }
    playback->options.xruns = capture->xruns;
    return true;
}

bool fw_playback_run(FwPlayback *playback, FwChild *child, const FwTakePlan *plan,
                     const FwStimulus *stimulus, FwMargins margins, FwError *error)
{
    *playback = (FwPlayback){.options = child->order.values.analysis};
    return start(playback, child, plan, stimulus, margins, error) &&
           await_end(playback, child, plan, error);
}

void fw_playback_release(FwPlayback *playback)
{
    fw_capture_buffer_unmap(playback->capture);
    *playback = (FwPlayback){0};
}
