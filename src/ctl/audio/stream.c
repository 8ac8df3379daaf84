#include "ctl/audio/stream.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    STANDSTILL_TIDIES = 2,
    FREE_RETRIES = 2, /**< Before the pauses between them grow. */
};

static const double retry_s = 0.25;
static const double longest_retry_s = 16;
static const double lasting_run_s = 10;
static const double closing_patience_s = 2;

/** The states go round in this order. Each but the first and STATE_RUNNING awaits a task. */
typedef enum State {
    STATE_WAITING,
    STATE_OPENING,
    STATE_BUILDING,
    STATE_STARTING,
    STATE_RUNNING,
    STATE_CLOSING,
} State;

struct FwStream {
    FwStreamParts parts;
    FwConnection *connection;
    FwEngine *engine;
    FwCallback *callback;
    State state;
    bool outdated; /**< What is being started is for settings that have changed since. */
    bool stopping;
    double pause_s;    /**< Before the next attempt. */
    double started_s;  /**< When it last began to run. */
    int vain_attempts; /**< In a row, with a card that is there. */
    char mic_trouble[FW_REASON_SIZE];
    FwError silence; /**< Why the engine has no profile; its status is FW_OK if it has one. */

    FwEngineCounts earlier_counts; /**< Of the engines before this one. */
    FwCallbackCounts last_counts;  /**< When the load was last worked out. */
    int idle_tidies;               /**< How often in a row nothing had played since. */
};

typedef struct Build {
    FwStream *stream;
    FwActiveProfile *profile;
    FwHostFormat format;
    size_t input_count;
    size_t output_count;
    FwEngineSettings settings;
    FwEngine *engine;
} Build;

typedef struct Upkeep {
    FwActiveProfile *profile;
    FwEngine *engine;
    FwRateSet rates;
} Upkeep;

static void announce(const FwStream *stream, FwStreamEvent event)
{
    stream->parts.listener(stream->parts.context, event);
}

static void say_why(const FwStream *stream, const char *state, const char *reason)
{
    char *known = stream->parts.status->reason;
    if (strcmp(known, reason) != 0 && !stream->stopping) {
        fw_log_warning("%s: %s", state, reason);
    }
    snprintf(known, FW_TEXT_SIZE, "%s", reason);
}

static void open_host(void *context)
{
    FwStream *stream = context;
    stream->state = STATE_OPENING;
    stream->outdated = false;
    stream->pause_s = retry_s;
    fw_connection_open(stream->connection, &stream->parts.config->host);
}

static void stop_running(FwStream *stream, State next, const char *reason)
{
    const bool was_running = stream->state == STATE_RUNNING;
    stream->state = next;
    say_why(stream, "waiting for audio", reason);
    fw_stream_refresh_status(stream);
    if (was_running) {
        announce(stream, FW_STREAM_LOST);
    }
}

static void close_host(FwStream *stream, const char *reason)
{
    fw_connection_close(stream->connection);
    stop_running(stream, STATE_CLOSING, reason);
}

/** An absent card is cheap to look for, but one that opens in vain may click each time. */
static void host_failed(FwStream *stream, const FwError *reason)
{
    const bool ran = stream->state == STATE_RUNNING;
    if (ran && fw_clock_seconds() - stream->started_s > lasting_run_s) {
        stream->vain_attempts = 0;
    } else if (stream->parts.config->host.backend == FW_BACKEND_ALSA &&
               (ran || reason->status == FW_ERR_UNSUPPORTED)) {
        const int doublings = ++stream->vain_attempts - FREE_RETRIES;
        stream->pause_s = fw_clamp(ldexp(retry_s, doublings), retry_s, longest_retry_s);
    }
    close_host(stream, reason->message);
}

/** Between two steps of a start. */
static bool gives_up(FwStream *stream)
{
    if (stream->outdated) {
        close_host(stream, "the configuration has changed");
    }
    return stream->outdated;
}

static bool build_engine(Build *build, FwTask *task)
{
    FwError *error = &task->error;
    build->engine =
        fw_engine_new_with(build->format.rate_hz, build->input_count, build->output_count,
                           build->format.period_frames, &build->settings, error);
    if (!build->engine) {
        return false;
    }
    if (!fw_engine_set_priority(build->engine, build->format.priority, error)) {
        fw_log_warning("%s", error->message);
    }
    return fw_active_profile_set_engine(build->profile, build->engine, build->format.rate_hz,
                                        error);
}

static void engine_built(const Build *build, FwTask *task)
{
    FwStream *stream = build->stream;
    stream->engine = build->engine;
    stream->silence = task->succeeded ? (FwError){FW_OK} : task->error;
    if (gives_up(stream)) {
        return;
    }
    stream->callback = build->engine ? fw_callback_new(build->engine, build->format.rate_hz,
                                                       build->input_count, build->output_count)
                                     : NULL;
    if (!stream->callback) {
        close_host(stream, build->engine ? "out of memory" : task->error.message);
        return;
    }
    stream->state = STATE_STARTING;
    stream->last_counts = (FwCallbackCounts){0};
    fw_mixer_set_engine(stream->parts.mixer, stream->engine, stream->callback,
                        build->format.rate_hz);
    fw_connection_set_added_latency(stream->connection, fw_engine_latency_frames(stream->engine));
    fw_connection_start(stream->connection, fw_callback_process, stream->callback);
}

FW_TASK(queue_build, Build, build_engine, engine_built)

static void host_opened(FwStream *stream)
{
    const FwConfig *config = stream->parts.config;
    stream->state = STATE_BUILDING;
    queue_build(stream->parts.tasks, FW_UNASKED,
                &(Build){stream, stream->parts.profile, fw_connection_format(stream->connection),
                         (size_t)config->host.inputs, (size_t)config->host.outputs, config->engine,
                         NULL});
}

static void explain_running(const FwStream *stream)
{
    const FwHostFormat format = fw_connection_format(stream->connection);
    if (stream->idle_tidies >= STANDSTILL_TIDIES) {
        say_why(stream, "no sound", "the server or the card has stopped asking for sound");
    } else if (stream->silence.status != FW_OK) {
        say_why(stream, "silent until another profile is loaded", stream->silence.message);
    } else if (format.faulty) {
        say_why(stream, "no sound", format.reason);
    } else {
        snprintf(stream->parts.status->reason, FW_TEXT_SIZE, "%s", format.reason);
    }
}

static void host_started(FwStream *stream)
{
    const FwHostFormat format = fw_connection_format(stream->connection);
    stream->state = STATE_RUNNING;
    fw_log_info("running at %.0f Hz with a period of %zu frames", format.rate_hz,
                format.period_frames);
    stream->idle_tidies = 0;
    stream->started_s = fw_clock_seconds();
    explain_running(stream);
    fw_stream_refresh_status(stream);
}

static void host_changed(FwStream *stream)
{
    const FwHostFormat format = fw_connection_format(stream->connection);
    fw_engine_set_period(stream->engine, format.period_frames);
    memcpy(stream->mic_trouble, format.mic_trouble, sizeof stream->mic_trouble);
    explain_running(stream);
    fw_stream_refresh_status(stream);
}

static bool free_engine(const Upkeep *upkeep, FwTask *task)
{
    fw_active_profile_set_engine(upkeep->profile, NULL, 0, &task->error);
    fw_engine_free(upkeep->engine);
    return true;
}

FW_TASK(queue_free, Upkeep, free_engine, fw_task_only_report)

static void drop_engine(FwStream *stream)
{
    if (stream->engine) {
        const FwEngineCounts counts = fw_engine_counts(stream->engine);
        stream->earlier_counts.late_jobs += counts.late_jobs;
        stream->earlier_counts.scrubbed_samples += counts.scrubbed_samples;
        fw_mixer_set_engine(stream->parts.mixer, NULL, NULL, 0);
        queue_free(stream->parts.tasks, FW_UNASKED,
                   &(Upkeep){.profile = stream->parts.profile, .engine = stream->engine});
    }
    fw_callback_free(stream->callback);
    stream->callback = NULL;
    stream->engine = NULL;
}

static void host_paused(FwStream *stream, const char *reason)
{
    stop_running(stream, STATE_OPENING, reason);
    drop_engine(stream);
    announce(stream, FW_STREAM_CLOSED);
    host_opened(stream);
}

static void host_closed(FwStream *stream)
{
    drop_engine(stream);
    stream->state = STATE_WAITING;
    announce(stream, FW_STREAM_CLOSED);
    if (!stream->stopping) {
        fw_loop_after(stream->parts.loop, stream->pause_s, open_host, stream);
    }
}

static void follow_host(void *context, FwConnectionEvent event, const FwError *reason)
{
    FwStream *stream = context;
    switch (event) {
    case FW_CONNECTION_OPENED:
        if (!gives_up(stream)) {
            host_opened(stream);
        }
        break;
    case FW_CONNECTION_STARTED:
        if (!gives_up(stream)) {
            host_started(stream);
        }
        break;
    case FW_CONNECTION_CHANGED:
        host_changed(stream);
        break;
    case FW_CONNECTION_FAILED:
        host_failed(stream, reason);
        break;
    case FW_CONNECTION_OUTDATED:
        stream->pause_s = 0;
        close_host(stream, reason->message);
        break;
    case FW_CONNECTION_PAUSED:
        host_paused(stream, reason->message);
        break;
    case FW_CONNECTION_CLOSED:
        host_closed(stream);
        break;
    }
}

FwStream *fw_stream_new(const FwStreamParts *parts)
{
    FwStream *stream = FW_NEW(FwStream, 1);
    stream->parts = *parts;
    stream->connection = fw_connection_new(parts->loop, parts->host_tasks, follow_host, stream);
    snprintf(parts->status->reason, FW_TEXT_SIZE, "the server or the card has not answered yet");
    open_host(stream);
    return stream;
}

void fw_stream_restart(FwStream *stream, const char *reason)
{
    stream->outdated = true;
    stream->vain_attempts = 0;
    stream->pause_s = retry_s;
    if (stream->state == STATE_RUNNING) {
        close_host(stream, reason);
    } else if (stream->state == STATE_WAITING && !stream->stopping) {
        fw_loop_after(stream->parts.loop, retry_s, open_host, stream);
    }
}

bool fw_stream_stop(FwStream *stream)
{
    stream->stopping = true;
    fw_stream_restart(stream, "flatwave is stopping");
    bool answers = true;
    while (answers && stream->state != STATE_WAITING) {
        fw_tasks_wait(stream->parts.tasks, INFINITY);
        answers = fw_tasks_wait(stream->parts.host_tasks, closing_patience_s);
    }
    return answers;
}

void fw_stream_free(FwStream *stream)
{
    if (stream) {
        fw_connection_free(stream->connection);
        free(stream);
    }
}

void fw_stream_follow_profile(FwStream *stream, bool silent)
{
    if (!silent && stream->silence.status != FW_OK) {
        stream->silence.status = FW_OK;
        if (stream->state == STATE_RUNNING) {
            explain_running(stream);
        }
    }
    fw_stream_refresh_status(stream);
}

void fw_stream_refresh_status(FwStream *stream)
{
    FwAudioStatus *status = stream->parts.status;
    status->running = stream->state == STATE_RUNNING;
    if (status->running) {
        const FwHostFormat format = fw_connection_format(stream->connection);
        const FwEngineCounts counts = fw_engine_counts(stream->engine);
        const size_t latency_frames = fw_engine_latency_frames(stream->engine);
        fw_connection_set_added_latency(stream->connection, latency_frames);
        status->rate_hz = format.rate_hz;
        status->source_rate_hz = format.source_rate_hz;
        status->source_clock = (int)format.source_clock;
        status->period_frames = (double)format.period_frames;
        status->latency_frames = (double)latency_frames;
        status->latency_ms = 1000 * (double)latency_frames / format.rate_hz;
        status->device_latency_frames = (double)format.latency_frames;
        status->xruns = (double)fw_connection_xruns(stream->connection);
        status->late_jobs = (double)(stream->earlier_counts.late_jobs + counts.late_jobs);
        status->scrubbed_samples =
            (double)(stream->earlier_counts.scrubbed_samples + counts.scrubbed_samples);
    } else {
        status->load_percent = status->source_rate_hz = 0;
        status->source_clock = FW_SOURCE_NONE;
    }
    announce(stream, FW_STREAM_CHANGED);
}

static bool collect(const Upkeep *upkeep, FwTask *task)
{
    (void)task;
    fw_engine_collect(upkeep->engine);
    fw_active_profile_convert_ahead(upkeep->profile, upkeep->rates);
    return true;
}

FW_TASK(queue_collect, Upkeep, collect, fw_task_only_report)

void fw_stream_tidy(FwStream *stream)
{
    if (stream->state != STATE_RUNNING) {
        return;
    }
    FwAudioStatus *status = stream->parts.status;
    const FwCallbackCounts counts = fw_callback_counts(stream->callback);
    const double played_s = (double)(counts.frames - stream->last_counts.frames) / status->rate_hz;
    const double busy_s = 1e-9 * (double)(counts.busy_ns - stream->last_counts.busy_ns);
    status->load_percent = played_s > 0 ? round(1000 * busy_s / played_s) / 10 : 0;
    stream->last_counts = counts;
    stream->idle_tidies = played_s > 0 ? 0 : stream->idle_tidies + 1;
    explain_running(stream);
    fw_stream_refresh_status(stream);

    if (fw_tasks_pending(stream->parts.tasks) == 0) {
        const FwRateSet rates = fw_connection_format(stream->connection).other_rates;
        queue_collect(stream->parts.tasks, FW_UNASKED,
                      &(Upkeep){stream->parts.profile, stream->engine, rates});
    }
}

FwEngine *fw_stream_engine(const FwStream *stream)
{
    return stream->state == STATE_RUNNING ? stream->engine : NULL;
}

FwCallback *fw_stream_callback(const FwStream *stream)
{
    return stream->callback;
}

void fw_stream_set_listening(FwStream *stream, bool listening)
{
    stream->mic_trouble[0] = '\0';
    fw_connection_set_listening(stream->connection, listening);
}

const char *fw_stream_mic_trouble(const FwStream *stream)
{
    return stream->mic_trouble[0] ? stream->mic_trouble : NULL;
}

void fw_stream_set_recording(FwStream *stream, bool recording)
{
    fw_connection_set_recording(stream->connection, recording);
}

void fw_stream_list_devices(FwStream *stream, FwEndpointsListener *listener, void *context)
{
    fw_connection_list_devices(stream->connection, listener, context);
}
