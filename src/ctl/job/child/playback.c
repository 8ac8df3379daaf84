#include "ctl/job/child/playback.h"

#include "base/clock.h"
#include "base/log.h"
#include "ctl/job/child/restraint.h"
#include "engine/profile/response.h"
#include "measure/memory_need.h"

#include <string.h>
#include <unistd.h>

static const double music_decay_s = 0.3;
static const double lead_s = 0.05; /**< Lets the callback's and the engine's ramps end. */
static const double poll_s = 0.02;
static const double stall_s = 15;

/** The silence on each side of the frame at which the sound moves to another output. */
static const double handover_s = 0.1;

static bool fail_as_path_changed(FwError *error)
{
    return FW_FAIL(error, FW_ERR_REFUSED,
                   "the recording is interrupted: the volume or a trim was changed; measure again");
}

bool fw_take_duck(FwChild *child, size_t output, FwOutputPath *path, FwError *error)
{
    double numbers[2];
    if (!fw_child_ask(child, FW_MESSAGE(FW_IPC_DUCK, FW_NUMBER(output)), -1, numbers, error)) {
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
    const bool playing =
        !fw_take_plan_feed(plan, capture->feed) && plan->route != FW_ROUTE_DIRECT
            ? FW_FAIL(error, FW_ERR_REFUSED, "no input feeds this output in the active profile")
            : fw_child_ask(child, &(FwMessage){.address = FW_IPC_PLAY}, fd, NULL, error);
    close(fd);
    return playing || (child->path_changed && fail_as_path_changed(error));
}

/** The reference's two chirps need not be equally loud, since only their times count. */
static bool restrain_all(const FwChild *child, const FwTakePlan *plan, const FwOutputPath *paths,
                         FwCaptureBuffer *capture, double peak_dbfs, double *gain, FwError *error)
{
    const FwPart before = {0, capture->own_first, peak_dbfs};
    const FwPart during = {before.frames, capture->own_end - before.frames, peak_dbfs};
    const FwPart after = {capture->own_end, capture->frames - capture->own_end, peak_dbfs};
    if (!fw_restrain(child, plan, paths, capture, during, gain, error)) {
        return false;
    }
    if (*gain < fw_db_to_gain(-1)) {
        fw_log_warning(
            "%s: the stimulus plays %.0f dB lower, to stay under the cap and the limiter",
            plan->title.text, -fw_gain_to_db(*gain));
    }
    FwTakePlan chirps = *plan;
    chirps.channel = (int)capture->reference;
    return !capture->reference ||
           (fw_restrain(child, &chirps, paths, capture, before, &(double){1}, error) &&
            fw_restrain(child, &chirps, paths, capture, after, &(double){1}, error));
}

/** Gives the path of each output that will sound, and the longest of their delays. */
static bool find_paths(FwChild *child, const FwTakePlan *plan, size_t reference,
                       FwOutputPath *paths, size_t *delay_frames, FwError *error)
{
    if (reference > plan->laid->output_count) {
        return FW_FAIL(
            error, FW_ERR_OPTION,
            "there is no output %zu to play the timing reference; set /measure/reference",
            reference);
    }
    const FwSet own = fw_take_plan_outputs(plan);
    *delay_frames = 0;
    FW_EACH (n, own | (reference ? fw_set_of(reference - 1) : 0)) {
        if (!fw_take_duck(child, n, &paths[n], error)) {
            return !fw_set_has(own, n) &&
                   FW_FAIL_IN(error, "the timing reference, output %zu", n + 1);
        }
        *delay_frames = fw_max_size(*delay_frames, paths[n].delay_frames);
    }
    return true;
}

/** Tells the analysis what lies between the stimulus and the loudspeaker. */
static void describe_path(FwPlayback *playback, const FwTakePlan *plan, const FwOutputPath *paths,
                          size_t reference, double gain)
{
    const FwOutputPath *own = &paths[plan->channel - 1];
    const double rate_hz = playback->recording.rate_hz;
    playback->reference_trim_seconds =
        reference ? (double)paths[reference - 1].delay_frames / rate_hz : 0;
    playback->options.gain_db = fw_gain_to_db(own->gain * gain);
    playback->options.inverted = own->gain < 0;
    playback->options.delay_seconds =
        (double)own->delay_frames / rate_hz - playback->reference_trim_seconds;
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
    const size_t reference = (size_t)stimulus->spec.reference;
    FwOutputPath paths[FW_MAX_CHANNELS] = {0};
    size_t delay_frames = 0;
    if (!find_paths(child, plan, reference, paths, &delay_frames, error)) {
        return false;
    }
    const size_t frames = stimulus->audio.frames + delay_frames +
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
    double gain;
    if (!restrain_all(child, plan, paths, capture, fw_stimulus_peak_dbfs(&stimulus->spec), &gain,
                      error)) {
        close(fd);
        return false;
    }
    playback->recording = (FwAudio){rate_hz, 1, frames,
                                    fw_capture_buffer_track(capture, FW_TRACK_HEARD) + lead_frames};
    describe_path(playback, plan, paths, reference, gain);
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
            fw_child_progress(child, (double)position / (double)capture->frames, "%s, %s",
                              plan->label, plan->title.text);
        } else if (fw_clock_seconds() - moved_s > stall_s) {
            return FW_FAIL(error, FW_ERR_SYSTEM, "the audio has stood still for %g s", stall_s);
        }
    }
    if (capture->limited) {
        fw_log_warning("%s: the limiter acted during the take", plan->title.text);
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
    *playback = (FwPlayback){.options = child->request.values.analysis};
    return start(playback, child, plan, stimulus, margins, error) &&
           await_end(playback, child, plan, error);
}

void fw_playback_release(FwPlayback *playback)
{
    fw_capture_buffer_unmap(playback->capture);
    *playback = (FwPlayback){0};
}
