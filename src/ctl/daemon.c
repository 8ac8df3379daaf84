#include "ctl/daemon.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/utf8.h"
#include "ctl/api/meters.h"
#include "ctl/api/table.h"
#include "ctl/commands/calibration.h"
#include "ctl/commands/clients.h"
#include "ctl/commands/controls.h"
#include "ctl/commands/devices.h"
#include "ctl/commands/jobs.h"
#include "ctl/commands/positions.h"
#include "ctl/commands/profiles.h"
#include "ctl/reload.h"
#include "ctl/state/autosave.h"
#include "ctl/state/safeguards.h"
#include "ctl/systemd.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

static const double tidy_interval_s = 1;
static const double first_answer_s = 1; /**< For the status to say why there is no audio. */
static const useconds_t fade_out_us = 80000;

typedef struct Daemon {
    const FwConfigSource *source;
    FwConfig config;
    FwFilePath state; /**< Never changes, so tasks may read it. */
    FwParameters parameters;
    FwValues values;
    FwPeers peers;
    FwProfileStatus profile_status;
    bool safeguards_lost;
    uint64_t watched_frames; /**< How far the audio was when the watchdog was last fed. */
    bool stopping;

    FwLoop *loop;
    FwTasks *tasks;
    FwTasks *host_tasks;
    FwFeedback *feedback;
    FwDispatcher *dispatcher;
    FwNetwork *network;
    FwAutosave *autosave;
    FwMixer *mixer;
    FwActiveProfile *profile;
    FwStream *stream;
    FwJobs *jobs;
    FwPlotter *plotter;

    FwCalibrationCommands calibration_commands;
    FwClientCommands client_commands;
    FwControlCommands control_commands;
    FwDeviceCommands device_commands;
    FwJobCommands job_commands;
    FwPositionCommands position_commands;
    FwProfileCommands profile_commands;
} Daemon;

/* News from the parts */

typedef struct ProfileNews {
    Daemon *daemon;
    FwProfileStatus status;
} ProfileNews;

static void show_warning(Daemon *daemon)
{
    const char *kept = fw_config_warning(&daemon->config);
    const char *held = daemon->profile_status.gate.warning;
    char *warning = daemon->values.status.warning;
    const int length =
        snprintf(warning, FW_TEXT_SIZE, "%s%s", kept, kept[0] && held[0] ? "; " : "");
    snprintf(warning + length, (size_t)(FW_TEXT_SIZE - length), "%.*s", FW_TEXT_SIZE - 1 - length,
             held);
}

static void profile_changed(const ProfileNews *news)
{
    Daemon *daemon = news->daemon;
    if (daemon->stopping) {
        return;
    }
    FwDaemonStatus *status = &daemon->values.status;
    snprintf(status->profile, sizeof status->profile, "%s", news->status.name);
    fw_utf8_make_printable(status->profile);
    status->peak_gain_db = news->status.peak_gain_db;
    memcpy(status->protection, news->status.gate.protection, sizeof status->protection);
    status->can_undo = news->status.can_undo;
    status->can_redo = news->status.can_redo;
    daemon->values.compare = news->status.comparing;
    fw_controls_apply(&daemon->control_commands);
    fw_stream_follow_profile(daemon->stream, news->status.silent);
    if (strcmp(daemon->profile_status.path.text, news->status.path.text) != 0) {
        fw_plotter_refresh(daemon->plotter);
    }
    daemon->profile_status = news->status;
    show_warning(daemon);
}

FW_NEWS(post_profile_news, ProfileNews, profile_changed)

static void hear_profile(void *context, const FwProfileStatus *status)
{
    Daemon *daemon = context;
    post_profile_news(daemon->tasks, &(ProfileNews){daemon, *status});
}

static void hear_task(void *context, uint64_t peer_id, const FwMessage *message)
{
    const Daemon *daemon = context;
    fw_feedback_relay(daemon->feedback, peer_id, 0, message);
}

static void hear_stream(void *context, FwStreamEvent event)
{
    const Daemon *daemon = context;
    fw_jobs_follow_stream(daemon->jobs, event);
    fw_feedback_publish_soon(daemon->feedback);
}

static void hear_packet(void *context, FwPeer *peer, const void *packet, size_t size)
{
    const Daemon *daemon = context;
    fw_dispatch(daemon->dispatcher, peer, packet, size);
}

static bool locate_download(void *context, FwDownload download, char path[PATH_MAX])
{
    const Daemon *daemon = context;
    const FwFilePath report = fw_file_path("%s/" FW_REPORT_FILE, daemon->state.text);
    snprintf(path, PATH_MAX, "%s",
             download == FW_DOWNLOAD_REPORT ? report.text : daemon->profile_status.path.text);
    return access(path, R_OK) == 0;
}

static void job_ended(void *context)
{
    const Daemon *daemon = context;
    fw_positions_refresh(&daemon->position_commands);
}

static void follow_config(Daemon *daemon)
{
    FwDaemonStatus *status = &daemon->values.status;
    status->channels = daemon->config.channels;
    status->max_volume_db = daemon->config.max_volume_db;
    status->max_level_dbfs = daemon->config.max_level_dbfs;
    fw_controls_apply(&daemon->control_commands);
    fw_calibration_refresh(&daemon->calibration_commands);
    show_warning(daemon);
    if (daemon->config.origin != FW_CONFIG_READ) {
        fw_feedback_relay(daemon->feedback, 0, 0,
                          FW_MESSAGE("/warning", FW_TEXT(fw_config_warning(&daemon->config))));
    }
}

static void reloaded(void *context)
{
    Daemon *daemon = context;
    follow_config(daemon);
    fw_autosave_note(daemon->autosave);
}

/* Timers and signals */

static void tidy(void *context)
{
    Daemon *daemon = context;
    fw_network_tidy(daemon->network);
    fw_stream_tidy(daemon->stream);
    fw_loop_after(daemon->loop, tidy_interval_s, tidy, daemon);
}

static void send_meters(void *context)
{
    Daemon *daemon = context;
    FwEngine *engine = fw_stream_engine(daemon->stream);
    if (engine) {
        FwMeters meters;
        fw_engine_read_meters(engine, &meters);
        const double mic_peak = fw_callback_read_mic_peak(fw_stream_callback(daemon->stream));
        fw_meters_send(&daemon->peers, &meters, (size_t)daemon->config.channels,
                       fw_gain_to_db(mic_peak));
    }
    fw_loop_after(daemon->loop, 1 / daemon->config.meter_rate_hz, send_meters, daemon);
}

/** Waiting for a device is healthy. An audio thread that should be running and is not, is not. */
static void feed_watchdog(void *context)
{
    Daemon *daemon = context;
    const double interval_s = fw_systemd_watchdog_interval_s();
    if (interval_s == 0) {
        return;
    }
    const FwAudioStatus *audio = &daemon->values.status.audio;
    const uint64_t frames =
        audio->running ? fw_callback_counts(fw_stream_callback(daemon->stream)).frames : 0;
    if (!audio->running || frames != daemon->watched_frames) {
        fw_systemd_feed_watchdog(audio->reason[0] ? audio->reason : "running");
    }
    daemon->watched_frames = frames;
    fw_loop_after(daemon->loop, interval_s, feed_watchdog, daemon);
}

static void take_signal(void *context, int fd, short events)
{
    (void)events;
    Daemon *daemon = context;
    struct signalfd_siginfo signal_info;
    if (read(fd, &signal_info, sizeof signal_info) != sizeof signal_info) {
        return;
    }
    if (signal_info.ssi_signo == SIGHUP) {
        fw_reload(&(FwReloadParts){daemon->source, &daemon->config, &daemon->parameters,
                                   &daemon->values, daemon->tasks, daemon->profile, daemon->stream,
                                   daemon->jobs, daemon->network, reloaded, daemon});
    } else {
        daemon->stopping = true;
    }
}

/** Before any thread starts, so that all inherit the mask. */
static int catch_signals(void)
{
    signal(SIGPIPE, SIG_IGN);
    sigset_t caught;
    sigemptyset(&caught);
    sigaddset(&caught, SIGHUP);
    sigaddset(&caught, SIGINT);
    sigaddset(&caught, SIGTERM);
    sigprocmask(SIG_BLOCK, &caught, NULL);
    return signalfd(-1, &caught, SFD_CLOEXEC | SFD_NONBLOCK);
}

/* Putting the parts together */

static bool start_control(Daemon *daemon, FwError *error)
{
    const FwParameters *parameters = &daemon->parameters;
    FwValues *values = &daemon->values;
    daemon->parameters = fw_parameters_new((size_t)daemon->config.channels);
    daemon->values = daemon->config.values;
    daemon->feedback = fw_feedback_new(daemon->loop, parameters, values, &daemon->peers);
    daemon->dispatcher = fw_dispatcher_new(parameters, values, daemon->feedback);
    daemon->network =
        fw_network_new(&(FwGateway){daemon->loop, &daemon->peers, &daemon->config.allowed,
                                    parameters, values, hear_packet, locate_download, daemon},
                       &daemon->config);
    daemon->tasks = fw_tasks_new(daemon->loop, "tasks", hear_task, daemon, error);
    daemon->host_tasks =
        daemon->tasks ? fw_tasks_new(daemon->loop, "host", hear_task, daemon, error) : NULL;
    return daemon->host_tasks && fw_network_open(daemon->network, error);
}

/** No task has touched the active profile yet, so it is still this thread's. */
static bool restore_state(Daemon *daemon, FwError *error)
{
    daemon->mixer = fw_mixer_new(daemon->loop, (size_t)daemon->config.channels);
    daemon->autosave = fw_autosave_new(daemon->loop, daemon->tasks, &daemon->config,
                                       &daemon->parameters, &daemon->values, error);
    bool lost = false;
    daemon->profile = daemon->autosave ? fw_active_profile_new(&daemon->config, daemon->mixer,
                                                               hear_profile, daemon, &lost, error)
                                       : NULL;
    if (daemon->profile && (lost || daemon->safeguards_lost)) {
        fw_log_error("%s, so flatwave starts muted",
                     lost ? "no profile is left that is known to be safe" : "the caps are lost");
        daemon->values.controls.mute = true;
        fw_autosave_note(daemon->autosave);
        fw_autosave_flush(daemon->autosave);
    }
    return daemon->profile != NULL;
}

static void start_audio_and_jobs(Daemon *daemon)
{
    FwDaemonStatus *status = &daemon->values.status;
    daemon->stream = fw_stream_new(&(FwStreamParts){daemon->loop, daemon->tasks, daemon->host_tasks,
                                                    &daemon->config, daemon->profile, daemon->mixer,
                                                    &status->audio, hear_stream, daemon});
    const FwProcessParts process = {daemon->loop, daemon->tasks, &daemon->config, &daemon->values,
                                    daemon->profile};
    daemon->jobs =
        fw_jobs_new(&(FwJobsParts){process, daemon->stream, daemon->mixer, daemon->feedback,
                                   &daemon->peers, status, job_ended, daemon});
    daemon->plotter = fw_plotter_new(&process, daemon->feedback, &daemon->peers);
}

static bool bind_commands(Daemon *daemon, FwError *error)
{
    const FwConfig *config = &daemon->config;
    const char *state = daemon->state.text;
    FwValues *values = &daemon->values;
    FwTasks *tasks = daemon->tasks;
    FwJobs *jobs = daemon->jobs;
    FwPlotter *plotter = daemon->plotter;
    daemon->calibration_commands =
        (FwCalibrationCommands){config, tasks, daemon->feedback, plotter};
    daemon->client_commands =
        (FwClientCommands){config,         &values->status, tasks,         daemon->feedback,
                           &daemon->peers, daemon->network, daemon->stream};
    daemon->control_commands =
        (FwControlCommands){config, values, daemon->mixer, jobs, plotter, daemon->autosave};
    daemon->device_commands =
        (FwDeviceCommands){daemon->loop, daemon->feedback, .stream = daemon->stream};
    daemon->job_commands = (FwJobCommands){&values->status, jobs, plotter};
    daemon->position_commands =
        (FwPositionCommands){state, config->channels, values, tasks, jobs, plotter};
    daemon->profile_commands = (FwProfileCommands){state, values, tasks, daemon->profile, jobs};

    fw_calibration_commands_bind(&daemon->calibration_commands, daemon->dispatcher);
    fw_client_commands_bind(&daemon->client_commands, daemon->dispatcher);
    fw_control_commands_bind(&daemon->control_commands, daemon->dispatcher);
    fw_device_commands_bind(&daemon->device_commands, daemon->dispatcher);
    fw_job_commands_bind(&daemon->job_commands, daemon->dispatcher);
    fw_position_commands_bind(&daemon->position_commands, daemon->dispatcher);
    fw_profile_commands_bind(&daemon->profile_commands, daemon->dispatcher);
    return fw_dispatcher_check(daemon->dispatcher, error);
}

static bool start(Daemon *daemon, FwError *error)
{
    fw_systemd_tend_memory();
    if (!start_control(daemon, error) || !restore_state(daemon, error)) {
        return false;
    }
    start_audio_and_jobs(daemon);
    if (!bind_commands(daemon, error)) {
        return false;
    }
    follow_config(daemon);
    fw_positions_refresh(&daemon->position_commands);
    fw_tasks_wait(daemon->tasks, INFINITY);
    fw_tasks_wait(daemon->host_tasks, first_answer_s);

    send_meters(daemon);
    tidy(daemon);
    fw_systemd_ready();
    feed_watchdog(daemon);
    return true;
}

/** False if the host hangs, and so may yet call the engine. */
static bool stop_audio_and_jobs(Daemon *daemon)
{
    fw_mixer_fade_out(daemon->mixer);
    fw_jobs_cancel(daemon->jobs, "cancelled, since flatwave is stopping");
    fw_plotter_stop(daemon->plotter);
    fw_autosave_flush(daemon->autosave);
    usleep(daemon->values.status.audio.running ? fade_out_us : 0);
    fw_tasks_wait(daemon->tasks, INFINITY);
    return fw_stream_stop(daemon->stream);
}

static void stop(Daemon *daemon)
{
    daemon->stopping = true;
    fw_systemd_stopping();
    const bool closed = !daemon->stream || stop_audio_and_jobs(daemon);
    fw_tasks_free(daemon->tasks);
    fw_network_free(daemon->network);
    fw_autosave_free(daemon->autosave);
    if (!closed) {
        fw_log_warning("the audio server or the card does not answer, so flatwave leaves it");
        _Exit(EXIT_SUCCESS);
    }
    fw_tasks_free(daemon->host_tasks);
    fw_plotter_free(daemon->plotter);
    fw_jobs_free(daemon->jobs);
    fw_stream_free(daemon->stream);
    fw_active_profile_free(daemon->profile);
    fw_mixer_free(daemon->mixer);
    fw_dispatcher_free(daemon->dispatcher);
    fw_feedback_free(daemon->feedback);
    free(daemon->parameters.items);
}

static bool serve(Daemon *daemon, FwError *error)
{
    const int signals = catch_signals();
    daemon->loop = fw_loop_new();
    fw_loop_watch(daemon->loop, signals, POLLIN, take_signal, daemon);

    const bool started = start(daemon, error);
    while (started && !daemon->stopping) {
        fw_loop_turn(daemon->loop);
    }
    stop(daemon);
    fw_loop_free(daemon->loop);
    close(signals);
    return started;
}

bool fw_daemon_run(const FwConfigSource *source, FwError *error)
{
    Daemon *daemon = FW_NEW(Daemon, 1);
    daemon->source = source;
    bool served = false;
    if (fw_safeguards_load_config(source, &daemon->config, &daemon->safeguards_lost, error)) {
        daemon->state = fw_file_path("%s", daemon->config.state);
        const int lock = fw_state_claim(daemon->state.text, error);
        if (lock >= 0) {
            served = serve(daemon, error);
            close(lock);
        }
    }
    fw_config_free(&daemon->config);
    free(daemon);
    return served;
}
