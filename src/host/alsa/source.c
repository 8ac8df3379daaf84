#include "host/alsa/source.h"

#include "base/clock.h"
#include "base/log.h"
#include "host/scheduling.h"

#include <sys/eventfd.h>

enum {
    FREE_ATTEMPTS = 2, /**< Before there are pauses between them. */
    DETACH_NAP_MICROSECONDS = 500,
};

static const double SLACK_SECONDS = 0.004;
static const double FIRST_PAUSE_SECONDS = 0.25;
static const double LONGEST_PAUSE_SECONDS = 16;
static const double LASTING_RUN_SECONDS = 5;
static const double IDLE_SECONDS = 0.25;
static const double RECEIVER_POLL_SECONDS = 0.01; /* Their controls change without an event. */

static bool announces(const FwSource *source)
{
    return fw_source_controls_announce(&source->controls);
}

static void publish(FwSource *source, const FwPcmShape *shape, const FwError *trouble)
{
    pthread_mutex_lock(&source->lock);
    FwSourceReport *report = &source->report;
    report->rate_hz = shape ? shape->rate_hz : 0;
    if (shape) {
        report->latency_frames = fw_capture_latency(shape, &source->dac->shape, SLACK_SECONDS);
    }
    report->unlocked = source->controls.kind == FW_SOURCE_RECEIVER && !source->signal.rate_hz;
    report->trouble = trouble ? *trouble : (FwError){.status = FW_OK};
    pthread_mutex_unlock(&source->lock);
    fw_host_raise(source->host, 0);
}

FwSourceReport fw_source_report(FwSource *source)
{
    pthread_mutex_lock(&source->lock);
    const FwSourceReport report = source->report;
    pthread_mutex_unlock(&source->lock);
    return report;
}

unsigned fw_source_playback_rate(const FwHostSettings *settings, FwRateSet dac_rates,
                                 unsigned source_hz)
{
    return settings->rate_change == FW_RATE_CHANGE_REOPEN && fw_rate_set_has(dac_rates, source_hz)
               ? source_hz
               : (unsigned)settings->rate_hz;
}

/** A player on the loopback has chosen the format already. */
static FwSampleFormat format_of(const FwSource *source)
{
    return source->controls.kind == FW_SOURCE_LOOPBACK ? FW_SAMPLES_AUTO
                                                       : source->host->settings.sample_format;
}

static bool open_pcm(FwSource *source, FwError *error)
{
    return fw_pcm_open(&source->pcm, source->host->settings.capture, SND_PCM_STREAM_CAPTURE,
                       format_of(source), error);
}

bool fw_source_open(FwSource *source, FwHost *host, const FwChannelMap *map, FwError *error)
{
    const FwHostSettings *settings = &host->settings;
    source->host = host;
    source->map = *map;
    source->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    source->doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (source->doorbell < 0) {
        return FW_FAIL_SYSTEM(error, "cannot make an event descriptor");
    }
    if (!open_pcm(source, error)) {
        return false;
    }
    /* A microphone among its channels must be heard while no music plays. */
    if (settings->clocks != FW_CLOCKS_SHARED && map->count == (size_t)settings->inputs) {
        fw_source_controls_open(&source->controls, &source->pcm);
    }
    fw_source_controls_read(&source->controls, &source->signal);
    source->measured = settings->memory->source_hz && !announces(source);
    source->rate_hz = source->measured ? settings->memory->source_hz : source->signal.rate_hz;
    if (announces(source)) {
        fw_pcm_close(&source->pcm);
    }
    return true;
}

static bool negotiate(FwSource *source, FwError *error)
{
    const FwPcmShape *playback = &source->dac->shape;
    const size_t channels = source->signal.channels;
    const FwPcmShape wanted = {format_of(source),
                               channels ? channels : fw_channel_map_span(&source->map),
                               .rate_hz = source->rate_hz ? source->rate_hz : playback->rate_hz};
    FwPcmShape *shape = &source->pcm.shape;
    source->pcm.wipes =
        source->controls.kind == FW_SOURCE_LOOPBACK && source->controls.place.card >= 0;
    if (!fw_capture_negotiate(&source->pcm, playback, wanted, error)) {
        return false;
    }
    shape->rate_hz = source->measured ? source->rate_hz : shape->rate_hz;
    const FwPcmShape *old = &source->logged;
    if (shape->rate_hz != old->rate_hz || shape->format != old->format ||
        shape->channels != old->channels) {
        fw_pcm_log(&source->pcm, "capture");
        source->logged = *shape;
    }
    return true;
}

static void put_off(FwSource *source, const FwError *trouble)
{
    fw_pcm_close(&source->pcm);
    source->tried_seconds = fw_clock_seconds();
    source->vain_attempts = (int)fmax(source->vain_attempts, FREE_ATTEMPTS) + 1;
    publish(source, NULL, trouble);
}

void fw_source_negotiate(FwSource *source, const FwDac *dac)
{
    source->dac = dac;
    source->report.latency_frames = fw_capture_latency(&dac->shape, &dac->shape, SLACK_SECONDS);
    FwError error;
    if (source->pcm.handle && negotiate(source, &error)) {
        publish(source, &source->pcm.shape, NULL);
    } else if (source->pcm.handle) {
        put_off(source, &error);
    }
}

static void end_host(FwSource *source, FwHostEvent event, const FwError *reason)
{
    source->stopping = true;
    publish(source, NULL, reason);
    fw_host_raise(source->host, event);
}

/** The last player's sound may still be playing out. */
static bool await_detachment(FwSource *source)
{
    while (source->stream.attached && !source->stopping) {
        usleep(DETACH_NAP_MICROSECONDS);
    }
    return !source->stopping;
}

/** The loopback sees a player's end only at its next tick, and copies stale sound until then. */
static double junk_seconds(const FwSource *source)
{
    struct timespec tick = {0};
    clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
    return source->controls.kind == FW_SOURCE_LOOPBACK ? 1e-9 * (double)tick.tv_nsec : 0;
}

static bool attach(FwSource *source, FwError *error)
{
    const FwPcmShape shape = source->pcm.shape;
    const FwCapturePlan plan = {
        .map = fw_channel_map_fitted(&source->map, shape.channels),
        .slack_seconds = SLACK_SECONDS,
        .junk_seconds = junk_seconds(source),
        .metered = !announces(source),
        .prompt = announces(source) && source->fresh,
        .steered = source->host->settings.steer_clock && source->controls.pitch_name &&
                   !source->heedless && shape.rate_hz == source->dac->shape.rate_hz,
    };
    if (!plan.steered && source->controls.steered) {
        fw_source_controls_steer(&source->controls, 1);
    }
    if (!fw_capture_stream_attach(&source->stream, &source->pcm, &source->dac->shape, &plan,
                                  error)) {
        return false;
    }
    source->open = true;
    source->fresh = false;
    source->rate_hz = shape.rate_hz;
    publish(source, &shape, NULL);
    return true;
}

/** A name without a subdevice gives the next, if another program has taken the one that plays. */
static bool check_place(const FwSource *source, FwError *error)
{
    return !announces(source) ||
           fw_pcm_place(&source->pcm).subdevice == source->controls.place.subdevice ||
           FW_FAIL(error, FW_ERR_SYSTEM, "capture PCM \"%.100s\": another program has it open",
                   source->pcm.name);
}

static void begin_stream(FwSource *source)
{
    FwError error;
    const bool negotiated = source->pcm.handle;
    source->tried_seconds = fw_clock_seconds();
    if (!negotiated && !open_pcm(source, &error)) {
        end_host(source, FW_HOST_LOST, &error);
    } else if (!check_place(source, &error) || !(negotiated || negotiate(source, &error)) ||
               !fw_capture_start(&source->pcm, &error) ||
               (await_detachment(source) && !attach(source, &error))) {
        put_off(source, &error);
    }
}

/** The audio thread has given it back. */
static void close_stream(FwSource *source)
{
    FwCaptureStream *stream = &source->stream;
    fw_pcm_close(&stream->pcm);
    source->open = false;
    if (stream->measured_hz) {
        source->rate_hz = stream->measured_hz;
        source->measured = true;
    }
    const bool lasted = fw_clock_seconds() - source->tried_seconds > LASTING_RUN_SECONDS;
    source->vain_attempts = lasted || !stream->failure ? 0 : source->vain_attempts + 1;
    if (source->vain_attempts > FREE_ATTEMPTS) {
        FwError trouble;
        fw_error_set(&trouble, FW_ERR_SYSTEM, "capture PCM \"%.100s\" keeps failing: %s",
                     source->host->settings.capture,
                     stream->failure == -EPIPE ? "it overruns" : snd_strerror(stream->failure));
        publish(source, NULL, &trouble);
    }
}

static void follow_signal(FwSource *source, FwSourceSignal signal)
{
    source->signal = signal;
    source->vain_attempts = 0;
    if (announces(source)) {
        if (source->open) {
            fw_capture_stream_recall(&source->stream, source->audio_doorbell);
        }
        source->open = false;
        source->fresh = true;
        source->rate_hz = signal.rate_hz;
    } else if (signal.rate_hz && signal.rate_hz != source->rate_hz) {
        source->stream.dismissed = true;
        if (source->open && await_detachment(source)) {
            close_stream(source);
        }
        source->rate_hz = signal.rate_hz;
        source->measured = false;
    }
    publish(source, source->open ? &source->stream.shape : NULL, NULL);
}

/** A job has the music out, and would be cut short, so the new rate waits for its end. */
static bool ask_for_rate(FwSource *source)
{
    const FwHostSettings *settings = &source->host->settings;
    const unsigned rate_hz = fw_source_playback_rate(settings, source->dac->rates, source->rate_hz);
    if (settings->rate_change != FW_RATE_CHANGE_REOPEN || !source->rate_hz ||
        rate_hz == source->dac->wanted.rate_hz || source->host->measuring) {
        return false;
    }
    settings->memory->source_hz = announces(source) ? 0 : source->rate_hz;
    FwError reason;
    fw_error_set(&reason, FW_ERR_SYSTEM, "the source's rate is now %u Hz", source->rate_hz);
    end_host(source, FW_HOST_RATE, &reason);
    return true;
}

static void steer(FwSource *source)
{
    const FwCaptureStream *stream = &source->stream;
    if (!stream->plan.steered || source->heedless) {
        return;
    }
    source->heedless = !stream->steered;
    fw_source_controls_steer(&source->controls,
                             source->heedless ? 1 : 1 + 1e-6 * stream->speed_ppm);
    if (source->heedless) {
        fw_log_warning("the source on \"%s\" does not follow the steering of its clock, so it is "
                       "resampled",
                       source->host->settings.capture);
    }
}

static bool may_try(const FwSource *source)
{
    const int doublings = source->vain_attempts - FREE_ATTEMPTS - 1;
    return doublings < 0 || fw_clock_seconds() - source->tried_seconds >=
                                fmin(ldexp(FIRST_PAUSE_SECONDS, doublings), LONGEST_PAUSE_SECONDS);
}

static void tend(FwSource *source)
{
    FwSourceSignal signal;
    const int result = fw_source_controls_read(&source->controls, &signal);
    if (result < 0) {
        FwError reason;
        fw_error_set(&reason, FW_ERR_SYSTEM, "lost the PCM \"%.100s\": %s",
                     source->host->settings.capture, snd_strerror(result));
        end_host(source, FW_HOST_LOST, &reason);
        return;
    }
    if (source->open && !source->stream.attached) {
        close_stream(source);
    }
    if (signal.rate_hz != source->signal.rate_hz || signal.format != source->signal.format ||
        signal.channels != source->signal.channels) {
        follow_signal(source, signal);
    }
    if (source->stopping || ask_for_rate(source)) {
        return;
    }
    if (source->open) {
        steer(source);
    } else if ((source->rate_hz || !announces(source)) && may_try(source)) {
        begin_stream(source);
    }
}

static void *keep(void *context)
{
    FwSource *source = context;
    const bool polled = source->controls.kind == FW_SOURCE_RECEIVER;
    while (!source->stopping) {
        tend(source);
        fw_source_controls_wait(&source->controls, source->doorbell,
                                polled ? RECEIVER_POLL_SECONDS : IDLE_SECONDS);
        eventfd_t rings;
        eventfd_read(source->doorbell, &rings);
    }
    return NULL;
}

bool fw_source_start(FwSource *source, int priority, int audio_doorbell, FwError *error)
{
    source->audio_doorbell = audio_doorbell;
    errno = fw_scheduling_spawn(&source->thread, priority, keep, source);
    source->started = errno == 0;
    return source->started || FW_FAIL_SYSTEM(error, "cannot start the source's thread");
}

void fw_source_stop(FwSource *source)
{
    if (source->started) {
        source->stopping = true;
        eventfd_write(source->doorbell, 1);
        pthread_join(source->thread, NULL);
    }
}

void fw_source_close(FwSource *source)
{
    fw_pcm_close(&source->pcm);
    fw_capture_stream_free(&source->stream);
    fw_source_controls_close(&source->controls);
    if (source->host && source->doorbell >= 0) {
        close(source->doorbell);
    }
}
