#include "host/alsa/source.h"

#include "base/clock.h"

enum {
    WINDOW_PERIODS = 6,
    LEAST_BUFFER_PERIODS = 4,
    FADE_FRAMES = 256,
};

static const double WINDOW_SECONDS = 0.1;
static const double BUFFER_SECONDS = 0.25; /* A long capture buffer adds no latency. */
static const double ASTRAY_SECONDS = 0.02; /* Too far off target to steer back in good time. */

static double nominal_step(const FwCaptureStream *source)
{
    return (double)source->pcm.shape.rate_hz / source->playback->shape.rate_hz;
}

static bool make_queue(FwCaptureStream *source, double slack_seconds)
{
    const FwPcmShape *own = &source->pcm.shape;
    const FwPcmShape *other = &source->playback->shape;
    /* When a period is due, the playback buffer holds all but that period, and the capture card may
     * be keeping back nearly a period of its own. */
    source->target_frames = ceil(nominal_step(source) * (double)other->buffer_frames +
                                 (double)own->period_frames + slack_seconds * own->rate_hz);
    const double longest_period_s = fmax((double)own->period_frames / own->rate_hz,
                                         (double)other->period_frames / other->rate_hz);
    source->follower = (FwFollower){
        .capture_hz = own->rate_hz,
        .playback_hz = other->rate_hz,
        .window_seconds = fmax(WINDOW_SECONDS, WINDOW_PERIODS * longest_period_s),
    };
    source->queue = fw_varispeed_new(source->count, nominal_step(source),
                                     2 * (size_t)source->target_frames + own->buffer_frames);
    bool made = source->queue;
    for (size_t i = 0; i < source->count; i++) {
        source->drained[i] = calloc(own->buffer_frames, sizeof(float));
        made = made && source->drained[i];
    }
    return made;
}

bool fw_capture_stream_configure(FwCaptureStream *source, const FwPcm *playback,
                                 FwSampleFormat format, double slack_seconds, FwError *error)
{
    source->playback = playback;
    FwPcmShape wanted = playback->shape;
    wanted.format = format;
    wanted.channels = 0;
    for (size_t i = 0; i < source->count; i++) {
        wanted.channels = fw_max_size(wanted.channels, source->picks[i] + 1);
    }
    wanted.buffer_frames =
        fw_max_size(fw_seconds_to_frames(BUFFER_SECONDS, wanted.rate_hz),
                    wanted.buffer_frames + LEAST_BUFFER_PERIODS * wanted.period_frames);
    if (!fw_pcm_negotiate(&source->pcm, &wanted, error)) {
        return false;
    }
    /* Reading in step takes equal periods. The resampler copes with any. */
    source->shares_clock = source->shares_clock && source->pcm.shape.rate_hz == wanted.rate_hz &&
                           source->pcm.shape.period_frames == wanted.period_frames;
    return make_queue(source, slack_seconds) || FW_FAIL_MEMORY(error);
}

void fw_capture_stream_close(FwCaptureStream *source)
{
    fw_pcm_close(&source->pcm);
    fw_varispeed_free(source->queue);
    for (size_t i = 0; i < source->count; i++) {
        free(source->drained[i]);
    }
    *source = (FwCaptureStream){0};
}

size_t fw_capture_stream_latency(const FwCaptureStream *source, bool resampled)
{
    const double frames = source->target_frames + (double)fw_varispeed_delay(source->queue);
    return resampled ? (size_t)lround(frames / nominal_step(source))
                     : source->playback->shape.buffer_frames;
}

bool fw_capture_stream_is_resampled(const FwCaptureStream *source)
{
    return !source->shares_clock && !source->pcm.clockless;
}

static void lose_place(FwCaptureStream *source)
{
    source->interrupted = source->interrupted || source->in_place;
    source->in_place = false;
    source->follower.correction = 0;
    fw_varispeed_clear(source->queue, 0);
    fw_follower_restart(&source->follower, fw_clock_seconds());
}

int fw_capture_stream_start(FwCaptureStream *source)
{
    const int result = fw_pcm_start(&source->pcm);
    source->in_place = false;
    lose_place(source);
    if (result == 0 && source->pcm.clockless &&
        (nominal_step(source) != 1 ||
         source->pcm.shape.buffer_frames < source->playback->shape.period_frames)) {
        return -EINVAL;
    }
    return result;
}

static int drain(FwCaptureStream *source, double played_frames)
{
    FwPcm *pcm = &source->pcm;
    const snd_pcm_sframes_t available = fw_pcm_available(pcm);
    if (available <= 0) {
        return (int)available;
    }
    const size_t frames = (size_t)available;
    fw_follower_sight(&source->follower, fw_clock_seconds(),
                      (double)(pcm->transferred_frames + frames), played_frames);
    const int result = fw_pcm_read(pcm, source->picks, source->drained, source->count, frames);
    if (result == 0 &&
        !fw_varispeed_write(source->queue, (const float *const *)source->drained, frames)) {
        lose_place(source);
    }
    return result;
}

int fw_capture_stream_collect(FwCaptureStream *source, double played_frames)
{
    if (!fw_capture_stream_is_resampled(source)) {
        const snd_pcm_sframes_t available = fw_pcm_available(&source->pcm);
        return available < 0 ? (int)available
                             : (size_t)available >= source->playback->shape.period_frames;
    }
    fw_follower_sight(&source->follower, fw_clock_seconds(), -INFINITY, played_frames);
    int result = drain(source, played_frames);
    if (result == -EPIPE || result == -ESTRPIPE) {
        source->interrupted = true;
        result = fw_pcm_prepare(&source->pcm);
        result = result < 0 ? result : fw_capture_stream_start(source);
    }
    return result < 0 ? result : 1;
}

static void keep_latency(FwCaptureStream *source, bool steady)
{
    const double backlog = fw_varispeed_backlog(source->queue);
    double latency;
    if (!fw_follower_latency(&source->follower, fw_clock_seconds(),
                             (double)source->pcm.transferred_frames - backlog,
                             (double)source->playback->transferred_frames, &latency)) {
        return;
    }
    const double excess = latency - source->target_frames;
    if (!source->in_place) {
        fw_varispeed_seek(source->queue, backlog - excess);
        source->in_place = true;
        source->faded_frames = 0;
    } else if (!steady && fabs(excess) > ASTRAY_SECONDS * source->follower.capture_hz) {
        lose_place(source);
    } else if (!steady) {
        fw_follower_steer(&source->follower, excess);
    }
}

static void fade_in(FwCaptureStream *source, float *const *channels, size_t frames)
{
    for (size_t i = 0; i < frames && source->faded_frames < FADE_FRAMES; i++) {
        const float gain = (float)fw_raised_cosine((double)source->faded_frames++ / FADE_FRAMES);
        for (size_t channel = 0; channel < source->count; channel++) {
            channels[channel][i] *= gain;
        }
    }
}

int fw_capture_stream_take(FwCaptureStream *source, float *const *channels, bool steady)
{
    const size_t frames = source->playback->shape.period_frames;
    if (!fw_capture_stream_is_resampled(source)) {
        return fw_pcm_read(&source->pcm, source->picks, channels, source->count, frames);
    }
    if (steady) {
        source->follower.correction = 0;
    }
    keep_latency(source, steady);
    if (source->in_place) {
        if (fw_varispeed_read(source->queue, fw_follower_step(&source->follower), channels,
                              frames)) {
            fade_in(source, channels, frames);
            return 0;
        }
        lose_place(source);
    }
    fw_varispeed_seek(source->queue, 0);
    for (size_t channel = 0; channel < source->count; channel++) {
        memset(channels[channel], 0, frames * sizeof(float));
    }
    return 0;
}
