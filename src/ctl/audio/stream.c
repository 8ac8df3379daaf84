#include "ctl/audio/stream.h"

#include "base/log.h"
#include "ctl/api/feedback.h"
#include "ctl/commands/controls.h"
#include "ctl/commands/profiles.h"
#include "ctl/daemon.h"

#include <string.h>

static const double retry_s = 0.25;

/** Builds an engine for a host, or frees one. */
typedef struct Build {
    FwActiveProfileChore selector;
    FwHostFormat format;
    size_t input_count;
    FwEngineSettings settings;
    FwEngine *engine;
} Build;

static void open_host(void *context);

static void say_why(FwDaemon *daemon, const char *state, const char *reason)
{
    char *known = daemon->values.status.reason;
    if (strcmp(known, reason) != 0 && !daemon->stopping) {
        fw_log_warning("%s: %s", state, reason);
    }
    snprintf(known, FW_TEXT_SIZE, "%s", reason);
    fw_feedback_publish_soon(daemon);
}

static void wait_and_retry(FwDaemon *daemon, const char *reason)
{
    say_why(daemon, "waiting for audio", reason);
    if (!daemon->stopping) {
        fw_loop_after(daemon->loop, retry_s, open_host, daemon);
    }
}

static bool free_engine(FwActiveProfileChore *chore, FwError *error)
{
    fw_active_profile_set_engine(chore->chore.daemon->selector, NULL, 0, error);
    fw_engine_free(((Build *)chore)->engine);
    return true;
}

void fw_player_restart(FwDaemon *daemon, const char *reason)
{
    FwPlayer *player = &daemon->player;
    player->outdated = player->starting;
    if (!player->host || player->starting) {
        return;
    }
    player->earlier_xruns += fw_host_xruns(player->host);
    fw_loop_forget(daemon->loop, fw_host_descriptor(player->host));
    fw_host_close(player->host);
    player->host = NULL;
    player->running = false;
    fw_job_lose_audio(daemon, reason);

    if (player->engine) {
        const FwEngineCounts counts = fw_engine_counts(player->engine);
        player->earlier_counts.late_jobs += counts.late_jobs;
        player->earlier_counts.scrubbed_samples += counts.scrubbed_samples;
    }
    const Build build = {fw_active_profile_chore(daemon, free_engine, NULL),
                         .engine = player->engine};
    fw_chore_add(&build.selector.chore, sizeof build);
    fw_callback_free(player->callback);
    player->callback = NULL;
    player->engine = NULL;

    fw_player_refresh_status(daemon);
    wait_and_retry(daemon, reason);
}

static void follow_host(void *context, int fd, short events)
{
    (void)fd;
    (void)events;
    FwDaemon *daemon = context;
    FwError reason;
    const unsigned happened = fw_host_poll(daemon->player.host, &reason);
    if (happened & FW_HOST_ENDED) {
        fw_player_restart(daemon, reason.message);
        return;
    }
    fw_engine_set_period(daemon->player.engine, fw_host_format(daemon->player.host).period_frames);
    fw_player_refresh_status(daemon);
}

static bool build_engine(FwActiveProfileChore *chore, FwError *error)
{
    Build *build = (Build *)chore;
    FwDaemon *daemon = chore->chore.daemon;
    build->engine =
        fw_engine_new_with(build->format.rate_hz, build->input_count, (size_t)daemon->channels,
                           build->format.period_frames, &build->settings, error);
    if (!build->engine) {
        return false;
    }
    if (!fw_engine_set_priority(build->engine, build->format.priority, error)) {
        fw_log_warning("%s", error->message);
    }
    return fw_active_profile_set_engine(daemon->selector, build->engine, build->format.rate_hz,
                                        error);
}

static bool start_host(FwDaemon *daemon, const Build *build, FwError *error)
{
    FwPlayer *player = &daemon->player;
    if (!player->engine) {
        *error = build->selector.chore.error;
        return false;
    }
    if (player->outdated) {
        return FW_FAIL(error, FW_ERR_REFUSED, "the configuration has changed");
    }
    player->callback = fw_callback_new(player->engine, build->format.rate_hz, build->input_count,
                                       (size_t)daemon->channels);
    if (!player->callback) {
        return FW_FAIL_MEMORY(error);
    }
    player->last_counts = (FwCallbackCounts){0};
    fw_controls_apply(daemon);
    fw_host_set_added_latency(player->host, fw_engine_latency_frames(player->engine));
    return fw_host_start(player->host, fw_callback_process, player->callback, error);
}

static void engine_built(FwChore *chore)
{
    const Build *build = (Build *)chore;
    FwDaemon *daemon = chore->daemon;
    FwPlayer *player = &daemon->player;
    player->starting = false;
    player->engine = build->engine;

    FwError error;
    if (!start_host(daemon, build, &error)) {
        fw_player_restart(daemon, error.message);
        return;
    }
    player->running = true;
    fw_loop_watch(daemon->loop, fw_host_descriptor(player->host), POLLIN, follow_host, daemon);
    fw_log_info("running at %.0f Hz with a period of %zu frames", build->format.rate_hz,
                build->format.period_frames);
    daemon->values.status.reason[0] = '\0';
    if (!chore->succeeded) {
        say_why(daemon, "silent until another profile is loaded", chore->error.message);
    }
    fw_player_refresh_status(daemon);
}

static void open_host(void *context)
{
    FwDaemon *daemon = context;
    FwPlayer *player = &daemon->player;
    FwError error;
    player->host = fw_host_open(&daemon->config.host, &error);
    if (!player->host) {
        wait_and_retry(daemon, error.message);
        return;
    }
    player->starting = true;
    const Build build = {fw_active_profile_chore(daemon, build_engine, engine_built),
                         fw_host_format(player->host), (size_t)daemon->config.host.inputs,
                         daemon->config.engine, NULL};
    fw_chore_add(&build.selector.chore, sizeof build);
}

void fw_player_start(FwDaemon *daemon)
{
    open_host(daemon);
}

void fw_player_refresh_status(FwDaemon *daemon)
{
    const FwPlayer *player = &daemon->player;
    FwDaemonStatus *status = &daemon->values.status;
    status->running = player->running;
    fw_feedback_publish_soon(daemon);
    if (!player->running) {
        status->load_percent = 0;
        return;
    }
    const FwHostFormat format = fw_host_format(player->host);
    const FwEngineCounts counts = fw_engine_counts(player->engine);
    const size_t latency_frames = fw_engine_latency_frames(player->engine);
    if ((double)latency_frames != status->latency_frames) {
        fw_host_set_added_latency(player->host, latency_frames);
    }
    status->rate_hz = format.rate_hz;
    status->period_frames = (double)format.period_frames;
    status->latency_frames = (double)latency_frames;
    status->latency_ms = 1000 * (double)latency_frames / format.rate_hz;
    status->device_latency_frames = (double)format.latency_frames;
    status->xruns = (double)(player->earlier_xruns + fw_host_xruns(player->host));
    status->late_jobs = (double)(player->earlier_counts.late_jobs + counts.late_jobs);
    status->scrubbed_samples =
        (double)(player->earlier_counts.scrubbed_samples + counts.scrubbed_samples);
}

static bool collect(FwChore *chore, FwError *error)
{
    (void)error;
    fw_engine_collect(((Build *)chore)->engine);
    return true;
}

void fw_player_tidy(FwDaemon *daemon)
{
    FwPlayer *player = &daemon->player;
    if (!player->running) {
        return;
    }
    const FwCallbackCounts counts = fw_callback_counts(player->callback);
    const double played_s =
        (double)(counts.frames - player->last_counts.frames) / daemon->values.status.rate_hz;
    const double busy_s = 1e-9 * (double)(counts.busy_ns - player->last_counts.busy_ns);
    daemon->values.status.load_percent = played_s > 0 ? round(1000 * busy_s / played_s) / 10 : 0;
    player->last_counts = counts;
    fw_player_refresh_status(daemon);

    if (fw_errands_pending(daemon->errands) == 0) {
        const Build build = {.selector.chore = {.daemon = daemon, .work = collect},
                             .engine = player->engine};
        fw_chore_add(&build.selector.chore, sizeof build);
    }
}
