/* The part of capture_stream.h that a stream's keeper uses. */
#include "host/alsa/capture_stream.h"

#include "base/clock.h"

#include <sys/eventfd.h>

enum {
    WINDOW_PERIODS = 6,
    LEAST_BUFFER_PERIODS = 4,
    RECALL_NAP_MICROSECONDS = 30,
};

static const double WINDOW_SECONDS = 0.1;
static const double BUFFER_SECONDS = 0.25; /* A long capture buffer adds no latency. */

static double step_of(const FwPcmShape *own, const FwPcmShape *playback)
{
    return (double)own->rate_hz / playback->rate_hz;
}

bool fw_capture_negotiate(FwPcm *pcm, const FwPcmShape *playback, FwPcmShape wanted, FwError *error)
{
    const int octaves = (int)lround(log2(step_of(&wanted, playback)));
    const size_t periods = playback->buffer_frames / playback->period_frames + LEAST_BUFFER_PERIODS;
    wanted.period_frames = (size_t)ceil(ldexp((double)playback->period_frames, octaves));
    wanted.buffer_frames = fw_max_size(fw_seconds_to_frames(BUFFER_SECONDS, wanted.rate_hz),
                                       periods * wanted.period_frames);
    return fw_pcm_negotiate(pcm, &wanted, error);
}

bool fw_capture_start(FwPcm *pcm, FwError *error)
{
    int result = fw_pcm_prepare(pcm);
    result = result < 0 ? result : fw_pcm_start(pcm);
    return result >= 0 ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED, "capture PCM \"%.100s\": it does not start: %s",
                   pcm->name, snd_strerror(result));
}

/**
 * When a period is due, the playback buffer holds all but that period, and the capture card may be
 * keeping back nearly a period of its own.
 */
static double target_frames(const FwPcmShape *own, const FwPcmShape *playback, double slack_seconds)
{
    return ceil(step_of(own, playback) * (double)playback->buffer_frames +
                (double)own->period_frames + slack_seconds * own->rate_hz);
}

size_t fw_capture_latency(const FwPcmShape *own, const FwPcmShape *playback, double slack_seconds)
{
    const double step = step_of(own, playback);
    const double delay = (double)fw_varispeed_delay_at(step);
    return (size_t)lround((target_frames(own, playback, slack_seconds) + delay) / step);
}

static void free_queue(FwCaptureStream *stream)
{
    fw_varispeed_free(stream->queue);
    stream->queue = NULL;
    for (size_t i = 0; i < FW_COUNT(stream->drained); i++) {
        free(stream->drained[i]);
        stream->drained[i] = NULL;
    }
}

/** The resampler's table takes milliseconds to make, which a player that has begun would lose. */
static bool make_queue(FwCaptureStream *stream, const FwPcmShape *own)
{
    const FwPcmShape *old = &stream->shape;
    if (stream->queue && old->rate_hz == own->rate_hz && old->period_frames == own->period_frames &&
        old->buffer_frames == own->buffer_frames) {
        fw_varispeed_clear(stream->queue, 0);
        return true;
    }
    free_queue(stream);
    const size_t count = stream->plan.map.count;
    stream->queue = fw_varispeed_new(count, step_of(own, &stream->playback),
                                     3 * (size_t)stream->target_frames + own->buffer_frames);
    bool made = stream->queue;
    for (size_t i = 0; i < count; i++) {
        stream->drained[i] = calloc(own->buffer_frames, sizeof(float));
        made = made && stream->drained[i];
    }
    if (!made) {
        free_queue(stream);
    }
    return made;
}

static void start_following(FwCaptureStream *stream)
{
    const FwPcmShape *own = &stream->shape;
    const FwPcmShape *other = &stream->playback;
    const double longest_period_s = fmax((double)own->period_frames / own->rate_hz,
                                         (double)other->period_frames / other->rate_hz);
    FwFollower *follower = &stream->follower;
    if (stream->plan.metered && follower->capture_hz != own->rate_hz) {
        *follower = (FwFollower){0}; /* It may be another machine's clock. */
    }
    follower->capture_hz = own->rate_hz;
    follower->playback_hz = other->rate_hz;
    follower->window_seconds = fmax(WINDOW_SECONDS, WINDOW_PERIODS * longest_period_s);
    follower->correction = 0;
    fw_follower_restart(follower, fw_clock_seconds());
    stream->meter = fw_rate_meter(own->rate_hz, own->period_frames, false, fw_clock_seconds());
}

bool fw_capture_stream_attach(FwCaptureStream *stream, FwPcm *pcm, const FwPcmShape *playback,
                              const FwCapturePlan *plan, FwError *error)
{
    stream->playback = *playback;
    stream->plan = *plan;
    stream->target_frames = target_frames(&pcm->shape, playback, plan->slack_seconds);
    if (!make_queue(stream, &pcm->shape)) {
        fw_pcm_close(pcm);
        return FW_FAIL_MEMORY(error);
    }
    stream->pcm = *pcm;
    stream->shape = pcm->shape;
    *pcm = (FwPcm){0};
    start_following(stream);

    stream->gap = (FwGap){0};
    stream->queued_frames = stream->sounding_frames = 0;
    stream->stray_windows = 0;
    stream->late_frames = 0;
    stream->in_place = stream->interrupted = stream->playing_out = false;
    stream->failure = 0;
    stream->measured_hz = 0;
    stream->dismissed = stream->recalled = false;
    stream->holder = FW_HELD_BY_NOBODY;
    stream->condition = plan->metered ? FW_CAPTURE_SEEKING : FW_CAPTURE_FLOWING;
    stream->steered = plan->steered;
    stream->attached = true;
    return true;
}

void fw_capture_stream_recall(FwCaptureStream *stream, int doorbell)
{
    stream->recalled = true;
    eventfd_write(doorbell, 1);
    while (!atomic_compare_exchange_strong(&stream->holder, &(FwPcmHolder){FW_HELD_BY_NOBODY},
                                           FW_HELD_BY_KEEPER)) {
        usleep(RECALL_NAP_MICROSECONDS);
    }
    const snd_pcm_sframes_t available = fw_pcm_available(&stream->pcm);
    const bool read = available > 0 && fw_pcm_read(&stream->pcm, &stream->plan.map, stream->drained,
                                                   (size_t)available) == 0;
    stream->last_frames = read ? (size_t)available : 0;
    FwPcm pcm = stream->pcm;
    stream->pcm = (FwPcm){0};
    stream->holder = FW_HELD_NO_MORE;
    fw_pcm_close(&pcm);
}

void fw_capture_stream_free(FwCaptureStream *stream)
{
    fw_pcm_close(&stream->pcm);
    free_queue(stream);
}
