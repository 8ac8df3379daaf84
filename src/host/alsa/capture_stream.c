/* The part of capture_stream.h that the audio thread uses. */
#include "host/alsa/capture_stream.h"

#include "base/audio.h"
#include "base/clock.h"

enum {
    MOST_STRAY_WINDOWS = 20
};

static const double ASTRAY_SECONDS = 0.02; /* Too far off target to steer back in good time. */
static const double STRAY_SECONDS = 0.002; /* A clock that heeds its steering stays closer. */
static const double MOST_LATE_SECONDS = 0.1;
static const double OFFSET_DECAY = 200e-6;

static void set_condition(FwCaptureStream *stream, FwCaptureCondition condition)
{
    if (atomic_exchange(&stream->condition, condition) != condition) {
        stream->changed = true;
    }
}

static void leave_place(FwCaptureStream *stream)
{
    stream->in_place = false;
    stream->late_frames = stream->follower.correction = 0;
    fw_varispeed_clear(stream->queue, 0);
    fw_follower_restart(&stream->follower, fw_clock_seconds());
}

/** The cause may be a new rate, so the old one must prove itself again. */
static void lose_place(FwCaptureStream *stream)
{
    if (stream->in_place && stream->meter.rate_hz) {
        fw_rate_meter_restart(&stream->meter, false, fw_clock_seconds());
    }
    stream->interrupted = stream->interrupted || stream->in_place;
    leave_place(stream);
}

static void enqueue(FwCaptureStream *stream, size_t frames)
{
    stream->queued_frames += frames;
    for (size_t i = 0; i < stream->plan.map.count && frames > 0; i++) {
        if (fw_peak(stream->drained[i], frames) > 0) {
            stream->sounding_frames = stream->queued_frames;
            break;
        }
    }
    if (!fw_varispeed_write(stream->queue, (const float *const *)stream->drained, frames)) {
        lose_place(stream);
    }
}

static void heed_meter(FwCaptureStream *stream)
{
    const FwRateMeter *meter = &stream->meter;
    const bool right = meter->rate_hz == meter->nominal_hz;
    set_condition(stream, fw_rate_meter_is_stalled(meter)  ? FW_CAPTURE_STALLED
                          : right || !stream->plan.metered ? FW_CAPTURE_FLOWING
                                                           : FW_CAPTURE_SEEKING);
    if (stream->plan.metered && !right) {
        stream->measured_hz = meter->rate_hz;
        if (stream->in_place) {
            lose_place(stream);
        }
    }
}

static int drain(FwCaptureStream *stream, double played_frames)
{
    const double before = fw_clock_seconds();
    const snd_pcm_sframes_t available = fw_pcm_available(&stream->pcm);
    const double now = fw_clock_seconds();
    if (available < 0) {
        return (int)available;
    }
    const size_t frames = (size_t)available;
    const double position = (double)(stream->queued_frames + frames);
    fw_follower_sight(&stream->follower, now, frames ? position : -INFINITY, played_frames);
    fw_rate_meter_sight(&stream->meter, before, position, now);
    heed_meter(stream);
    const int result =
        frames ? fw_pcm_read(&stream->pcm, &stream->plan.map, stream->drained, frames) : 0;
    if (result == 0) {
        enqueue(stream, frames);
    }
    return result;
}

FwPcm *fw_capture_stream_collect(FwCaptureStream *stream, double played_frames)
{
    if (!stream->attached || stream->recalled || stream->failure ||
        !atomic_compare_exchange_strong(&stream->holder, &(FwPcmHolder){FW_HELD_BY_NOBODY},
                                        FW_HELD_BY_AUDIO)) {
        return NULL;
    }
    stream->failure = drain(stream, played_frames);
    return stream->failure ? NULL : &stream->pcm;
}

void fw_capture_stream_let_go(FwCaptureStream *stream)
{
    atomic_compare_exchange_strong(&stream->holder, &(FwPcmHolder){FW_HELD_BY_AUDIO},
                                   FW_HELD_BY_NOBODY);
}

void fw_capture_stream_realign(FwCaptureStream *stream, bool unbroken)
{
    if (stream->attached && unbroken) {
        stream->offset_due = true;
        fw_follower_restart(&stream->follower, fw_clock_seconds());
    } else if (stream->attached) {
        stream->plan.prompt = false;
        leave_place(stream);
    }
}

/** A whole backlog lets a step of 1 leave the samples as they are. */
static void take_place(FwCaptureStream *stream, double backlog_frames, bool measured)
{
    fw_varispeed_seek(stream->queue, stream->steered ? round(backlog_frames) : backlog_frames);
    stream->in_place = true;
    stream->plan.prompt = false;
    stream->offset_frames = stream->late_frames = 0;
    stream->offset_due = !measured;
}

/** From one sighting of each clock. A window of them would cost the start of the sound. */
static void take_place_promptly(FwCaptureStream *stream, FwPlaybackPosition position)
{
    const double backlog = stream->target_frames - fw_follower_step(&stream->follower) *
                                                       (position.written - position.played);
    /* If opening was slow, the sound had better come a little late than lose its beginning. */
    const double late = fw_varispeed_backlog(stream->queue) - backlog;
    const double kept = fw_clamp(late, 0, MOST_LATE_SECONDS * stream->shape.rate_hz);
    if (late <= kept) {
        fw_gap_skip_fade(&stream->gap);
    }
    take_place(stream, backlog + kept, false);
    stream->offset_frames = stream->late_frames = kept;
}

static void steer(FwCaptureStream *stream, double excess_frames)
{
    FwFollower *follower = &stream->follower;
    const double decay = OFFSET_DECAY * follower->window_seconds * follower->capture_hz;
    stream->offset_frames -= fw_clamp(stream->offset_frames, -decay, decay);
    stream->late_frames = fmin(stream->late_frames, stream->offset_frames);
    excess_frames -= stream->offset_frames;
    fw_follower_steer(follower, excess_frames);
    if (!stream->steered) {
        return;
    }
    const bool strays = fabs(excess_frames) > STRAY_SECONDS * follower->capture_hz;
    stream->stray_windows = strays ? stream->stray_windows + 1 : 0;
    if (stream->stray_windows > MOST_STRAY_WINDOWS) {
        /* Some USB hosts take no notice of a gadget's feedback. */
        stream->steered = false;
        stream->changed = true;
        stream->offset_frames += excess_frames;
        follower->drift = follower->correction = follower->age_seconds = 0;
    }
    stream->speed_ppm = (int)lround(1e6 * (1 / fw_follower_step(follower) - 1));
    stream->speed_changed = true;
}

static void keep_latency(FwCaptureStream *stream, FwPlaybackPosition position, bool steady)
{
    if (stream->plan.prompt && stream->queued_frames > 0) {
        take_place_promptly(stream, position);
    }
    const double backlog = fw_varispeed_backlog(stream->queue);
    double latency;
    if (!fw_follower_latency(&stream->follower, fw_clock_seconds(),
                             (double)stream->queued_frames - backlog, position.written, &latency)) {
        return;
    }
    const double excess = latency - stream->target_frames;
    const double allowed = ASTRAY_SECONDS * stream->shape.rate_hz +
                           (stream->offset_due ? (double)stream->shape.period_frames : 0);
    if (!stream->in_place) {
        if (stream->condition == FW_CAPTURE_FLOWING) {
            take_place(stream, backlog - excess, true);
        }
    } else if (!steady && fabs(excess - stream->offset_frames) > allowed) {
        lose_place(stream);
    } else if (stream->offset_due) {
        stream->offset_frames = excess;
        stream->offset_due = false;
    } else if (!steady) {
        steer(stream, excess);
    }
}

/** What waits in the queue can be skipped unheard if it is all silence. */
static void skip_silence(FwCaptureStream *stream)
{
    const double backlog = fw_varispeed_backlog(stream->queue);
    if ((double)(stream->queued_frames - stream->sounding_frames) <
        backlog + 2 * (double)fw_varispeed_delay(stream->queue)) {
        return;
    }
    const double skipped =
        stream->playing_out ? backlog : floor(fw_clamp(stream->late_frames, 0, backlog));
    fw_varispeed_seek(stream->queue, backlog - skipped);
    stream->offset_frames -= skipped;
    stream->late_frames -= skipped;
}

/** Silence follows the last frames, so that they all come out of the queue in whole periods. */
static void begin_playing_out(FwCaptureStream *stream)
{
    stream->playing_out = true;
    enqueue(stream, stream->last_frames);
    fw_varispeed_erase(stream->queue,
                       (size_t)ceil(stream->plan.junk_seconds * stream->shape.rate_hz));
    const double period =
        fw_follower_step(&stream->follower) * (double)stream->playback.period_frames;
    const size_t frames = fw_min_size((size_t)period + 2 * fw_varispeed_delay(stream->queue),
                                      stream->shape.buffer_frames);
    for (size_t i = 0; i < stream->plan.map.count; i++) {
        memset(stream->drained[i], 0, frames * sizeof(float));
    }
    enqueue(stream, frames);
}

void fw_capture_stream_take(FwCaptureStream *stream, FwPlaybackPosition position, bool steady,
                            float *const *channels)
{
    const size_t frames = stream->playback.period_frames;
    const bool ending = stream->recalled;
    if (stream->holder == FW_HELD_NO_MORE && !stream->playing_out) {
        begin_playing_out(stream);
    } else if (!ending) {
        stream->follower.correction = steady ? 0 : stream->follower.correction;
        keep_latency(stream, position, steady);
    }
    skip_silence(stream);
    const double step = stream->steered ? 1 : fw_follower_step(&stream->follower);
    if (stream->in_place && !stream->dismissed && !stream->failure &&
        fw_varispeed_read(stream->queue, step, channels, frames)) {
        fw_gap_pass(&stream->gap, channels, stream->plan.map.count, frames);
        return;
    }
    if (stream->in_place && !ending && !stream->dismissed && stream->failure != -ENODEV) {
        lose_place(stream);
    }
    stream->in_place = false;
    fw_varispeed_seek(stream->queue, 0);
    fw_gap_fill(&stream->gap, channels, stream->plan.map.count, frames);
}

bool fw_capture_stream_is_spent(const FwCaptureStream *stream)
{
    return !stream->in_place &&
           (stream->playing_out || stream->dismissed || stream->failure || stream->measured_hz);
}
